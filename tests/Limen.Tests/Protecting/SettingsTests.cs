using System.Text;
using System.Text.Json;
using Limen.Enforcing.Configuring;
using Limen.Logs.Values;

namespace Limen.Tests;

/// <summary>Reading and editing the host's file.</summary>
public class SettingsTests : Scratch
{
    [Theory]
    [InlineData("alow = []", 1, "The nearest is `allow`")]
    [InlineData("\n[services.sshd]", 2, "The nearest is `service`")]
    [InlineData("[sshd]", 1, "[service.NAME]")]
    [InlineData("trial = true", 1, "under a table such as [service.sshd]")]
    [InlineData("[service.a]\nallow = []", 2, "at the top")]
    [InlineData("[service.a]\nignoreip = []", 2, "Put `allow` at the top")]
    [InlineData("[service.a]\nlogpath = \"a\"", 2, "The nearest is `log`")]
    [InlineData("[service.a]\nmaxretry = 3", 2, "plans its own")]
    [InlineData("[service.a]\nNot_Bait = []", 2, "The nearest is `not-bait`")]
    [InlineData("[service.a.b]", 1, "`b` is not a key")]
    [InlineData("[service]\ntrial = true", 2, "a name of its own")]
    [InlineData("[[service.a]]", 1, "single brackets")]
    [InlineData("[service.a]\n\n[service.a]", 3, "already defined")]
    [InlineData("[service.a]\ntrial = yes", 2, "true or false")]
    [InlineData("[service.a]\ntrial = \"false\"", 2, "without quotes")]
    [InlineData("[service.a]\nlog = [1]", 2, "a list of texts")]
    [InlineData("[service.a]\nlog = []", 2, "names nothing")]
    [InlineData("[service.a]\nlog = [\"\"]", 2, "empty")]
    [InlineData("[service.a]\nlog = \"a\"\njournal = \"b\"", 3, "not both")]
    [InlineData("[service.a]\njournal = [\"a;b\"]", 2, "`journal` 'a;b' is not a unit's name")]
    [InlineData("[service.a]\non-ban = \"cdn block\"", 2, "No shell runs it")]
    [InlineData("[service.a]\nban = \"iptables\"", 2, "`on-ban`")]
    [InlineData("[service.a]\nport = [70000]", 2, "not a list of ports")]
    [InlineData("[service.a]\nport = [22, \"1194/udp\"]", 2, "cannot mix")]
    [InlineData("[service.a]\nipv4-prefix = 33", 2, "from 1 to 32")]
    [InlineData("[service.a]\n#\ntimezone = \"Mars\"", 3, "`timezone`: 'Mars'")]
    [InlineData("[service.a]\nformat = \"shh\"", 2, "not a format")]
    [InlineData("[service.a]\nmetrics = \"9464\"", 2, "an address and a port")]
    [InlineData("[service.a]\npolicy = \"p\"\nstrict = true", 3, "none is made")]
    [InlineData("allow = [\"192.0.2\"]", 1, "not an address")]
    [InlineData("allow = [\"192.0.2.300\"]", 1, "not an address")]
    [InlineData("allow = \"192.0.2.1 192.0.2.2\"", 1, "quotes of its own")]
    [InlineData("allow = [\"0.0.0.0/0\"]", 1, "everyone")]
    [InlineData("[notfy]", 1, "The nearest is `notify`")]
    [InlineData("notify = \"root\"", 1, "is a table")]
    [InlineData("[service.a]\ndestemail = \"root\"", 2, "Put `mail` under [notify]")]
    [InlineData("[notify]\nweb-hook = \"https://a\"", 2, "The nearest is `webhook`")]
    [InlineData("[notify]\nwebhook = \"example.org/a\"", 2, "must be a URL")]
    [InlineData("[notify]\nmail = \"-oQ/tmp\"", 2, "not a user or a mail address")]
    [InlineData("[notify]\nmail = \"a@b, c@d\"", 2, "quotes of its own")]
    [InlineData("[notify]\nmail = \"a\"\ndigest = \"daily\"", 3, "must be \"weekly\"")]
    [InlineData("[notify]\ndigest = \"weekly\"", 2, "no way to reach you")]
    [InlineData("[notify]\nmute = [\"ban\"]", 2, "The kinds are break-in")]
    public void A_wrong_file_gets_its_line_and_the_cause(string text, int line, string cause)
    {
        var message = Assert.Throws<InputException>(() => SettingsReader.Read(text, "limen.toml")).Message;
        Assert.StartsWith($"limen.toml, line {line}: ", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void A_key_that_is_given_twice_is_refused_without_its_secret()
    {
        var text = "[service.a]\nredis = \"redis://:hunter2@h\"\nredis = \"b\"";
        Assert.DoesNotContain("hunter2", Assert.Throws<InputException>(() => SettingsReader.Read(text, "f")).Message);
    }

    [Theory]
    [InlineData("service.a = { trial = true, port = [\"22\"] }")]
    [InlineData("[service]\na.port = 22\na.trial = true")]
    [InlineData("\uFEFF[ service . 'a' ] # ssh\r\n\tport = [\r\n 0x16, # ssh\r\n]\r\ntrial=true\r\nstrict = false")]
    public void Every_way_to_write_a_table_means_the_same(string text) =>
        Assert.Equal(DigestOf("[service.a]\ntrial = true\nport = [22]\n"), DigestOf(text));

    [Fact]
    public void A_file_in_a_code_page_is_refused_and_not_read_with_other_letters()
    {
        var path = Write("limen.toml", Encoding.Latin1.GetBytes("[service.a]\nnot-bait = [\"zoë\"]"));
        Assert.Contains("UTF-8", Assert.Throws<InputException>(() => HostSettings.Load(path)).Message);
    }

    [Fact]
    public void An_edit_leaves_every_other_line_and_comment_as_it_was()
    {
        var editor = new SettingsEditor(
            """
            # Ours 😀
            allow = [
              "192.0.2.0/24", # the office
            ]

            # SSH
            [service.sshd]   # found
            port = [22]      # for now
            trial = true     # until May

            # Mail comes next.
            [service.mail]
            """.ReplaceLineEndings("\r\n"),
            "f");
        editor.Allow(["192.0.2.0/24", "home.example.org"]);
        editor.Set("sshd", SettingKeys.Port, "22", "2222");
        editor.Switch("sshd", SettingKeys.Trial, isOn: false);
        editor.Extend("sshd", SettingKeys.NotBait, ["root"]);
        editor.Switch("mail", SettingKeys.Strict, isOn: true);
        Assert.Equal(
            """
            # Ours 😀
            allow = [
              "192.0.2.0/24", "home.example.org", # the office
            ]

            # SSH
            [service.sshd]   # found
            port = [22, 2222]      # for now
            not-bait = ["root"]

            # Mail comes next.
            [service.mail]
            strict = true

            """.ReplaceLineEndings("\r\n"),
            editor.Text);
    }

    [Fact]
    public void Pythons_own_reader_finds_in_an_edited_file_exactly_what_was_put_there()
    {
        string[] pieces = ["a", "\"", "\\", "'", " ", "#", "]", "=", ".", "é", "😀", "\n", "\u007f"];
        var random = new Random(1);
        var editor = new SettingsEditor(text: null, "f");
        var expected = new SortedDictionary<string, List<string>>(StringComparer.Ordinal);
        for (var step = 0; step < 150; step++)
        {
            var service = random.Next(3) == 0 || expected.Count == 0 ? Word(pieces[..^2]) : expected.Keys.ElementAt(random.Next(expected.Count));
            editor.AddService(service);
            expected.TryAdd(service, []);
            var name = Word(pieces);
            editor.Extend(service, SettingKeys.NotBait, [name]);
            expected[service] = [.. expected[service].Union([name])];
            if (random.Next(6) == 0 && expected.Remove(service))
                editor.RemoveService(service);
        }

        const string Reader = "import json, sys, tomllib\n"
            + "print(json.dumps({name: table['not-bait'] for name, table in tomllib.load(open(sys.argv[1], 'rb'))['service'].items()}))";
        var read = Child.Run([Places.Program("python3"), "-c", Reader, Write("edited.toml", editor.Text)]).Succeeded().Out;
        Assert.Equal(expected, new(JsonSerializer.Deserialize<Dictionary<string, List<string>>>(read)!, StringComparer.Ordinal));

        string Word(string[] from) => string.Concat(random.GetItems(from, random.Next(1, 5)));
    }

    [Fact]
    public void A_table_with_no_header_of_its_own_is_not_edited_by_guesswork() =>
        Assert.Contains(
            "a header of its own",
            Assert.Throws<InputException>(() => new SettingsEditor("service.a = { trial = true }", "f").Set("a", SettingKeys.Port, "22")).Message);

    private string DigestOf(string text)
    {
        var settings = HostSettings.Load(Write("limen.toml", text));
        return settings.DigestOf(Assert.Single(settings.Services));
    }
}
