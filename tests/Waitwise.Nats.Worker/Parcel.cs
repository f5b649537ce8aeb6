using System.Text.Json.Serialization;

namespace Waitwise.Nats.Worker;

public sealed record Parcel(int Id, string Class = "fast");

[JsonSerializable(typeof(Parcel))]
public sealed partial class ParcelJson : JsonSerializerContext;
