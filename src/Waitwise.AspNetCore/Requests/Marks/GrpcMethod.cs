using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Microsoft.AspNetCore.Http;

namespace Waitwise.AspNetCore.Requests;

/// <summary>The gRPC method behind an endpoint. It is read by reflection, so that apps without gRPC need no package for it.</summary>
/// <remarks>A request's content type would be easier to read, but then any client could choose to have its limits lifted.</remarks>
internal sealed record GrpcMethod(Type Service, MethodInfo? Handler, bool IsClientStream)
{
    // The trimmer keeps these properties because it can follow constant names.
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "gRPC itself keeps the public methods of a service type.")]
    public static GrpcMethod? Of(EndpointMetadataCollection metadata)
    {
        if (metadata.LastOrDefault(item => item.GetType().FullName == "Grpc.AspNetCore.Server.GrpcMethodMetadata") is not { } grpc)
        {
            return null;
        }

        var metadataType = Type.GetType("Grpc.AspNetCore.Server.GrpcMethodMetadata, Grpc.AspNetCore.Server");
        var methodType = Type.GetType("Grpc.Core.IMethod, Grpc.Core.Api");
        if (metadataType?.GetProperty("ServiceType")?.GetValue(grpc) is not Type service
            || metadataType.GetProperty("Method")?.GetValue(grpc) is not { } method)
        {
            return null;
        }

        string? name = methodType?.GetProperty("Name")?.GetValue(method) as string;
        string? shape = methodType?.GetProperty("Type")?.GetValue(method)?.ToString();
        var handlers = service.GetMethods().Where(candidate => candidate.Name == name).ToList();
        return new GrpcMethod(service, handlers is [var only] ? only : null, shape is "ClientStreaming" or "DuplexStreaming");
    }
}
