using System.Net.Sockets;

namespace Waitwise.AspNetCore.Tests.Requests.Parity;

/// <summary>A client that sends half of its body, and then waits for the answer.</summary>
internal static class StalledUpload
{
    public static Task<string> SendAsync(HttpClient client) =>
        client.DefaultRequestVersion.Major == 2 ? SendOverHttp2Async(client) : SendOverHttp1Async(client);

    private static async Task<string> SendOverHttp2Async(HttpClient client)
    {
        var answered = new TaskCompletionSource();
        string answer = await Exchange.Post(() => new WrittenContent(
            async stream =>
            {
                await stream.WriteAsync("half"u8.ToArray());
                await stream.FlushAsync();
                await answered.Task;
            },
            declaredLength: 8))(client);
        answered.SetResult();
        return answer;
    }

    // HttpClient reads no answer over HTTP/1.1 until it has sent the whole body.
    private static async Task<string> SendOverHttp1Async(HttpClient client)
    {
        using var socket = new TcpClient();
        await socket.ConnectAsync(IPAddress.Loopback, client.BaseAddress.Port);
        var stream = socket.GetStream();
        await stream.WriteAsync("POST /test HTTP/1.1\r\nHost: test\r\nConnection: close\r\nContent-Length: 8\r\n\r\nhalf"u8.ToArray());
        using var reader = new StreamReader(stream);
        string status = await reader.ReadLineAsync();
        await stream.WriteAsync("rest"u8.ToArray());
        string[] lines = (await reader.ReadToEndAsync()).Split("\r\n");
        return string.Join("; ", lines.Where(line => !line.StartsWith("Date:", StringComparison.Ordinal)).Prepend(status));
    }
}
