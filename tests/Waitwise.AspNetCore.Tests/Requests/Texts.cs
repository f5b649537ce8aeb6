using System.Text;
using Grpc.Core;
using Grpc.Net.Client;

namespace Waitwise.AspNetCore.Tests.Requests;

/// <summary>A gRPC contract with a method of each shape, laid out as the protocol buffer compiler would, over plain text.</summary>
public static class Texts
{
    private static readonly Marshaller<string> Text = Marshallers.Create(Encoding.UTF8.GetBytes, Encoding.UTF8.GetString);

    public static Method<string, string> Unary { get; } = Describe(MethodType.Unary, nameof(Service.Unary));

    public static Method<string, string> Upload { get; } = Describe(MethodType.ClientStreaming, nameof(Service.Upload));

    public static Method<string, string> Download { get; } = Describe(MethodType.ServerStreaming, nameof(Service.Download));

    public static Method<string, string> Chat { get; } = Describe(MethodType.DuplexStreaming, nameof(Service.Chat));

    public static CallInvoker Over(HttpClient client) =>
        GrpcChannel.ForAddress(client.BaseAddress, new GrpcChannelOptions { HttpClient = client }).CreateCallInvoker();

    public static void Bind(ServiceBinderBase binder, Service? _)
    {
        binder.AddMethod(Unary, (UnaryServerMethod<string, string>)null);
        binder.AddMethod(Upload, (ClientStreamingServerMethod<string, string>)null);
        binder.AddMethod(Download, (ServerStreamingServerMethod<string, string>)null);
        binder.AddMethod(Chat, (DuplexStreamingServerMethod<string, string>)null);
    }

    private static Method<string, string> Describe(MethodType shape, string name) => new(shape, "Texts", name, Text, Text);

    [BindServiceMethod(typeof(Texts), nameof(Bind))]
    public class Service
    {
        /// <summary>Echoes, or fails if asked to.</summary>
        public virtual Task<string> Unary(string text, ServerCallContext context)
        {
            context.ResponseTrailers.Add("length", $"{text.Length}");
            return Task.FromResult(Checked(text));
        }

        /// <summary>Counts characters.</summary>
        public virtual async Task<string> Upload(IAsyncStreamReader<string> texts, ServerCallContext context)
        {
            long count = 0;
            await foreach (string text in texts.ReadAllAsync(context.CancellationToken))
            {
                count += Checked(text).Length;
            }

            return $"{count}";
        }

        /// <summary>Splits into words.</summary>
        public virtual async Task Download(string text, IServerStreamWriter<string> words, ServerCallContext context)
        {
            foreach (string word in text.Split(' '))
            {
                await words.WriteAsync(Checked(word));
            }
        }

        /// <summary>Answers each message in capitals.</summary>
        public virtual async Task Chat(IAsyncStreamReader<string> texts, IServerStreamWriter<string> answers, ServerCallContext context)
        {
            await foreach (string text in texts.ReadAllAsync(context.CancellationToken))
            {
                await answers.WriteAsync(text.ToUpperInvariant());
            }
        }

        private static string Checked(string text) => text == "fail" ? throw new RpcException(new Status(StatusCode.InvalidArgument, "as asked")) : text;
    }
}
