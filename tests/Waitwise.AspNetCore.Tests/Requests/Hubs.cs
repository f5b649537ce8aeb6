using Microsoft.AspNetCore.Http.Connections;
using Microsoft.AspNetCore.SignalR;
using Microsoft.AspNetCore.SignalR.Client;

namespace Waitwise.AspNetCore.Tests.Requests;

/// <summary>A SignalR hub at <c>/hub</c>, and its client.</summary>
internal static class Hubs
{
    public static async Task<HubConnection> ConnectAsync(HttpClient client, HttpTransportType transport)
    {
        var connection = new HubConnectionBuilder()
            .WithUrl(new Uri(client.BaseAddress, "/hub"), transport, options =>
            {
                options.HttpMessageHandlerFactory = _ => new Versioned(client.DefaultRequestVersion);
                options.WebSocketFactory = async (context, token) => await WebSockets.ConnectAsync(client, context.Uri.PathAndQuery, token);
            })
            .Build();
        await connection.StartAsync().WaitAsync(Patience.Limit);
        return connection;
    }

    public sealed class EchoHub : Hub
    {
        public string Echo(string text) => Context.ConnectionAborted.IsCancellationRequested ? "" : text;
    }

    private sealed class Versioned(Version version) : DelegatingHandler(new SocketsHttpHandler { UseProxy = false })
    {
        protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            request.Version = version;
            request.VersionPolicy = HttpVersionPolicy.RequestVersionExact;
            return base.SendAsync(request, cancellationToken);
        }
    }
}
