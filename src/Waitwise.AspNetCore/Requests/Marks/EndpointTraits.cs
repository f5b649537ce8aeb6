using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Components.Endpoints;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Connections;
using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.AspNetCore.SignalR;

namespace Waitwise.AspNetCore.Requests;

/// <summary>What an endpoint's metadata means for scheduling, worked out once for each endpoint.</summary>
/// <param name="Mark">The mark nearest the endpoint, if there is one.</param>
/// <param name="IsClientStream">Whether it is a gRPC method that takes a stream of messages.</param>
internal sealed record EndpointTraits(ISchedulingMark? Mark, bool IsClientStream)
{
    private static readonly EndpointTraits Unmarked = new(Mark: null, IsClientStream: false);
    private static readonly EndpointTraits Exempt = new(new NoJobClassAttribute(), IsClientStream: false);
    private static readonly ConditionalWeakTable<Endpoint, EndpointTraits> Known = [];

    public static EndpointTraits Of(Endpoint? endpoint) => endpoint is null ? Unmarked : Known.GetValue(endpoint, static endpoint => Read(endpoint.Metadata));

    private static EndpointTraits Read(EndpointMetadataCollection metadata)
    {
        var grpc = GrpcMethod.Of(metadata);
        var mark = NearestMark(metadata, grpc);

        // A long poll would hold a worker while it waits for a message that needs one. A hub's negotiation is an ordinary request.
        if (IsHub(metadata) && (mark is null || metadata.GetMetadata<NegotiateMetadata>() is null))
        {
            return Exempt;
        }

        return new EndpointTraits(mark, grpc is { IsClientStream: true });
    }

    // A connection handler has no HubMetadata, and all that its transport endpoint carries is private to the assembly that maps it.
    private static bool IsHub(EndpointMetadataCollection metadata) =>
        metadata.Any(item => item is HubMetadata || item.GetType().Assembly == typeof(NegotiateMetadata).Assembly);

    // The last in the metadata is not always the nearest: a base class's attributes follow the derived class's,
    // and the conventions of MapControllers and its like follow both.
    private static ISchedulingMark? NearestMark(EndpointMetadataCollection metadata, GrpcMethod? grpc)
    {
        if (metadata.GetMetadata<ISchedulingMark>() is not { } last)
        {
            return null;
        }

        if (metadata.GetMetadata<MethodInfo>() is { } handler && MarksOn(handler).Contains(last))
        {
            return MarksOn(handler).First();
        }

        MemberInfo?[] declarations = grpc?.Handler is { } call ? [call, grpc.Service] : [.. metadata.SelectMany(DeclarationsIn)];
        return declarations.SelectMany(MarksOn).FirstOrDefault() ?? last;
    }

    private static MemberInfo?[] DeclarationsIn(object item) => item switch
    {
        ControllerActionDescriptor action => [action.MethodInfo, action.ControllerTypeInfo],
        CompiledPageActionDescriptor page => [page.HandlerTypeInfo, page.PageTypeInfo],
        ComponentTypeMetadata component => [component.Type],
        HubMetadata hub => [hub.HubType],
        _ => [],
    };

    // Reflection lists a member's own attributes first, and then those of each base in turn.
    private static IEnumerable<ISchedulingMark> MarksOn(MemberInfo? member) => member?.GetCustomAttributes(inherit: true).OfType<ISchedulingMark>() ?? [];
}
