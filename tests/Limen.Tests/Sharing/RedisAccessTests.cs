namespace Limen.Tests;

/// <summary>TLS, passwords and ACLs, against the real server.</summary>
public class RedisAccessTests : Scratch
{
    private readonly int plain = Child.FreePort();
    private readonly int tls = Child.FreePort();

    [Theory]
    [InlineData("redis://:secret@TLS?ssl=true", "certificate is not trusted")]
    [InlineData("redis://:wrong@PLAIN", "refused the user or the password")]
    [InlineData("redis://mute:secret@PLAIN", "ACL forbids")]
    [InlineData("redis://reader:secret@PLAIN", "ACL forbids")]
    public void A_refusal_is_named_for_what_it_is(string url, string cause)
    {
        using var redis = StartRedis();
        var connection = url.Replace("TLS", $"127.0.0.1:{tls}").Replace("PLAIN", $"127.0.0.1:{plain}");

        // A refusal can take the whole of this timeout, so it is short, and a try that it cut off is made again.
        var hasty = $"{connection}{(url.Contains('?') ? '&' : '?')}connectTimeout=5000";
        var said = "";
        Child.Until(
            () =>
            {
                said = Classify(hasty).Succeeded().Error;
                return !said.Contains("no answer in time") && !said.Contains("no connection;");
            },
            () => said);

        Assert.Contains("out of reach", said);
        Assert.Contains(cause, said);
        Assert.DoesNotContain("secret", said);
    }

    [Fact]
    public void A_user_with_the_least_rights_is_served()
    {
        using var redis = StartRedis();
        var url = $"redis://127.0.0.1:{plain}?username=least&password=secret&db=0&{Servers.PatientQuery}";
        var said = Classify(url).Succeeded().Error;
        Assert.DoesNotContain("out of reach", said);
        Assert.Contains("0 alerts", said);
        Assert.DoesNotContain("secret", said);
    }

    [Theory]
    [InlineData("ssl_cert_reqs=required")]
    [InlineData("ssl")]
    [InlineData("ssl=true,other.example:6379")]
    [InlineData("ssl=maybe")]
    public void An_option_that_is_not_understood_is_refused_before_the_password_travels(string option)
    {
        var result = Classify($"redis://:secret@127.0.0.1:{plain}?{option}");
        result.Refused("?ssl=true");
        Assert.DoesNotContain("secret", result.Error);
    }

    private Child StartRedis()
    {
        Places.Program("openssl");
        Child.Script("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=x -keyout key -out cert", Folder).Succeeded();
        var settings = $"--tls-port {tls} --tls-cert-file cert --tls-key-file key --tls-auth-clients no --requirepass secret "
            + "--user mute on >secret ~* +@all -echo -ping --user reader on >secret ~* +@all -set "
            + "--user least on >secret ~limen:* +echo +ping +eval +evalsha +script +get +set";
        return Servers.Redis(plain, Folder, settings.Split(' '));
    }

    private Result Classify(string url) =>
        Tool.Run("classify --redis-timeout 5m --redis", url, "--policy", WritePolicy(9), WriteLines("access.log", Lines.Access(Lines.A)));
}
