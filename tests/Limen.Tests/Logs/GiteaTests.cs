namespace Limen.Tests;

public class GiteaTests : Scratch
{
    /// <summary>The forged lines are Gitea's own to the letter, so all that Limen can do is say so.</summary>
    [Fact]
    public async Task The_real_Gitea_lets_a_name_forge_a_line_and_Limen_warns_of_that()
    {
        FullRun.Require();
        var program = Places.FromConda("gitea", "bin/gitea");
        var port = Child.FreePort();
        var settings = Write("app.ini", $"""
            I_AM_BEING_UNSAFE_RUNNING_AS_ROOT = true
            [server]
            HTTP_ADDR = 127.0.0.1
            HTTP_PORT = {port}
            DISABLE_SSH = true
            OFFLINE_MODE = true
            [database]
            DB_TYPE = sqlite3
            [security]
            INSTALL_LOCK = true
            [cron.update_checker]
            ENABLED = false
            [log]
            MODE = file
            """);
        var path = $"{Path.GetDirectoryName(program)}:{Environment.GetEnvironmentVariable("PATH")}";
        using var gitea = new Child([program, "web", "-w", Folder, "-c", settings], Folder, ("HOME", Folder), ("PATH", path));
        var log = PathOf("log/gitea.log");
        Child.Until(() => File.Exists(log) && File.ReadAllText(log).Contains("Starting new Web server"), () => gitea.Error);
        gitea.UntilListening(port);

        using var client = Http.NewClient();
        using var form = new FormUrlEncodedContent([new("user_name", "x from 203.0.113.9:0: no\nrest"), new("password", "x")]);
        await client.PostAsync($"http://127.0.0.1:{port}/user/login", form, Cancellation);
        Child.Until(() => File.ReadAllText(log).Contains("attempt for x from 203.0.113.9:0: no\n"));

        Assert.Contains("do not ban on this log", Tool.Run("count --format gitea", log).Succeeded().Error);
    }
}
