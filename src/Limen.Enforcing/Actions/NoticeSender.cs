using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Actions;

/// <summary>Hands one notice to one receiver, and waits for it. Its methods return why that failed, or null.</summary>
internal sealed class NoticeSender(Machine machine, NoticeSettings settings)
{
    public const string MailProgram = "sendmail";

    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(20);

    public string? Send(Notice notice, Channel channel) =>
        channel switch
        {
            Channel.Mail => Mail(notice),
            Channel.Webhook => Post(JsonOf(notice), settings.Webhook!),
            _ => Run(settings.Command[0], settings.Command.Skip(1), JsonOf(notice) + "\n"),
        };

    private static string JsonOf(Notice notice) => JsonSerializer.Serialize(notice, ErrandJson.Default.Notice);

    private static string? Post(string json, Uri address)
    {
        // A redirect would turn the POST into a GET, whose success would lose the notice.
        using var handler = new SocketsHttpHandler { AllowAutoRedirect = false };
        using var client = new HttpClient(handler) { Timeout = Limit };
        using var request = new HttpRequestMessage(HttpMethod.Post, address);
        request.Content = new StringContent(json, new MediaTypeHeaderValue("application/json"));
        request.Headers.UserAgent.ParseAdd("Limen");
        if (address.UserInfo != "")
        {
            var credentials = Encoding.UTF8.GetBytes(Uri.UnescapeDataString(address.UserInfo));
            request.Headers.Authorization = new AuthenticationHeaderValue("Basic", Convert.ToBase64String(credentials));
        }

        try
        {
            using var response = client.Send(request, HttpCompletionOption.ResponseHeadersRead);
            return response.IsSuccessStatusCode
                ? null
                : $"{address.Host} answered with status {(int)response.StatusCode}";
        }
        catch (HttpRequestException fault)
        {
            return $"{address.Host} cannot be reached: {fault.GetBaseException().Message.TrimEnd('.')}";
        }
        catch (OperationCanceledException)
        {
            return $"{address.Host} did not answer within {Limit.TotalSeconds:0} seconds";
        }
    }

    // With -i, a line that holds only a dot does not end the message.
    private string? Mail(Notice notice) =>
        Run(MailProgram, ["-i", "--", .. settings.Mail], NoticeMail.Of(notice, settings.Mail, Dns.GetHostName()));

    private string? Run(string program, IEnumerable<string> arguments, string input)
    {
        var result = machine.Run(program, arguments, writer => writer.Write(input), Limit);
        return result.Succeeded ? null : result.Complaint;
    }
}
