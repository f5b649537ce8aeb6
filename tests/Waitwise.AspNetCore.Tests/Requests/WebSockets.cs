using System.Net.WebSockets;

namespace Waitwise.AspNetCore.Tests.Requests;

internal static class WebSockets
{
    /// <summary>Connects by an upgrade or by an extended CONNECT, whichever the client's protocol has.</summary>
    public static async Task<ClientWebSocket> ConnectAsync(HttpClient client, string path, CancellationToken token = default)
    {
        var socket = new ClientWebSocket();
        socket.Options.HttpVersion = client.DefaultRequestVersion;
        socket.Options.HttpVersionPolicy = HttpVersionPolicy.RequestVersionExact;
        await socket.ConnectAsync(new Uri($"ws://{client.BaseAddress.Authority}{path}"), client, token);
        return socket;
    }
}
