using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>Basic authentication in the real nginx and Apache, with real bans between two network namespaces.</summary>
public class WebLoginTests : RunningHost
{
    private const string User = "192.0.2.10";
    private const string Guesser = "192.0.2.11";
    private const int Port = 8080;

    public WebLoginTests()
    {
        FullRun.Require();
        Networks = new Networks(User, Guesser, A);
        Write("site/private/index.html", "secret");
        Write("site/index.html", "open");
        Write("access.log", "");
        Write("users", $"alice:{Child.Run([Places.Program("openssl"), "passwd", "-apr1", "right"]).OutLines[0]}\n");
        Child.Script("chmod -R a+rX .", Folder).Succeeded();
    }

    [Theory]
    [InlineData("nginx-auth")]
    [InlineData("apache-auth")]
    public void One_table_cuts_a_guesser_off_and_spares_a_user_who_meets_the_challenge_and_mistypes(string format)
    {
        using var server = Serve(format);
        Start($"[service.{format}]\nlog = [\"access.log\"]\nport = [{Port}]\n");
        string[] answers = [Get(User, "/private/"), Get(User, "/private/", "alice:rihgt"), Get(User, "/private/", "alice:right")];
        Assert.Equal(["401", "401", "200"], answers);
        for (var visit = 0; visit < 10; visit++)
            Get(User, "/private/");

        // The guesser also claims the name where nobody checks it, which must not make it known.
        for (var guess = 0; guess < 8; guess++)
        {
            GetAsGuesser("/private/", $"alice:guess{guess}");
            GetAsGuesser("/", "alice:anything");
        }

        Child.Until(() => Networks!.IsCutOff(Guesser, Port), () => Limen.Error + File.ReadAllText(PathOf("access.log")));
        Assert.Equal((true, 0, false), (Ask($"why {User}").At("known").GetBoolean(), Ask($"why {User}").Number("failures"), Ask($"why {Guesser}").At("known").GetBoolean()));
        Assert.Equal("200", Get(User, "/private/", "alice:right"));
    }

    [Fact]
    public void A_name_that_nginx_logged_without_checking_it_is_no_login()
    {
        using var server = Serve("nginx-auth");
        Get(A, "/private/", "alice:guess");
        Get(A, "/posted/", "alice:guess", method: "POST");
        string[] served = [Get(A, "/", "alice:x"), Get(A, "/private/../", "alice:x"), Get(A, "/posted/", "alice:x"), Get(A, "/moved", "alice:x")];
        Assert.Equal(["200", "200", "200", "301"], served);
        Child.Until(() => File.ReadAllLines(PathOf("access.log")).Length >= 6);
        var shown = Tool.Run("inspect --json --format nginx-auth", PathOf("access.log")).Json;
        Assert.Equal((0, 2), (shown.Number("successes"), shown.Number("failures")));
    }

    private string Get(string from, string path, string? login = null, string method = "GET")
    {
        using var curl = Request(from, path, login, method);
        return curl.Finish().Out.Trim();
    }

    /// <summary>Waits for the answer, or for the ban that keeps it from coming.</summary>
    private void GetAsGuesser(string path, string login)
    {
        using var curl = Request(Guesser, path, login, "GET");
        Child.Until(() => curl.HasExited || Banned.Contains(Guesser), () => Limen.Error);
    }

    private Child Request(string from, string path, string? login, string method)
    {
        var flags = $"--silent --noproxy * --path-as-is --output /dev/null --write-out %{{http_code}} --interface {from} --request {method}";
        string[] credentials = login is null ? [] : ["--user", login];
        return new Child([.. Networks!.Client, Places.Program("curl"), .. flags.Split(' '), .. credentials, $"http://192.0.2.254:{Port}{path}"]);
    }

    private Child Serve(string format)
    {
        var server = new Child([.. Networks!.Server, .. format == "nginx-auth" ? Nginx() : Apache()], Folder);
        Child.Until(() => Networks.IsAccepted(A, Port), () => server.Error);
        return server;
    }

    private string[] Nginx()
    {
        Write("site/posted/index.html", "open to read");
        var config = Write("nginx.conf", $$"""
            daemon off;
            master_process off;
            pid {{PathOf("pid")}};
            events {}
            http {
              access_log {{PathOf("access.log")}};
              server {
                listen {{Port}};
                root {{PathOf("site")}};
                auth_basic_user_file {{PathOf("users")}};
                location /private/ { auth_basic on; }
                location /posted/ { limit_except GET { auth_basic on; } }
                location /moved { auth_basic on; return 301 /; }
              }
            }
            """);
        return [Places.Program("nginx"), "-e", "stderr", "-c", config];
    }

    private string[] Apache()
    {
        string[] modules = ["mpm_event", "authn_core", "authn_file", "authz_core", "authz_user", "auth_basic", "dir"];
        var config = Write("apache.conf", $$"""
            {{string.Join('\n', modules.Select(name => $"LoadModule {name}_module /usr/lib/apache2/modules/mod_{name}.so"))}}
            ServerName web.example
            Listen 192.0.2.254:{{Port}}
            User nobody
            Group nogroup
            PidFile {{PathOf("pid")}}
            ErrorLog {{PathOf("error.log")}}
            CustomLog {{PathOf("access.log")}} "%h %l %u %t \"%r\" %>s %O \"%{Referer}i\" \"%{User-Agent}i\""
            DocumentRoot {{PathOf("site")}}
            <Location /private/>
              AuthType Basic
              AuthName private
              AuthUserFile {{PathOf("users")}}
              Require valid-user
            </Location>

            """);
        return [Places.Program("apache2"), "-X", "-f", config];
    }
}
