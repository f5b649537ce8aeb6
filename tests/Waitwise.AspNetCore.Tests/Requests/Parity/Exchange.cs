using System.IO.Compression;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;

namespace Waitwise.AspNetCore.Tests.Requests.Parity;

/// <summary>Sends a request, and writes down all that the client can see of the answer.</summary>
internal static class Exchange
{
    public static Func<HttpClient, Task<string>> Get(params (string Name, string Value)[] headers) => Send(HttpMethod.Get, "/test", () => null, headers);

    public static Func<HttpClient, Task<string>> Post(Func<HttpContent> content, params (string Name, string Value)[] headers) =>
        Send(HttpMethod.Post, "/test", content, headers);

    public static Func<HttpClient, Task<string>> Send(
        HttpMethod method, string path, Func<HttpContent?> content, params (string Name, string Value)[] headers) =>
        async client =>
        {
            using var request = Request(client, method, path, content());
            foreach (var (name, value) in headers)
            {
                request.Headers.Add(name, value);
            }

            using var response = await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
            return await DescribeAsync(response);
        };

    public static HttpRequestMessage Request(HttpClient client, HttpMethod method, string path, HttpContent? content = null) =>
        new(method, path) { Content = content, Version = client.DefaultRequestVersion, VersionPolicy = client.DefaultVersionPolicy };

    public static async Task<string> DescribeAsync(HttpResponseMessage response)
    {
        string headers = $"{Describe(response.Headers)}{Describe(response.Content.Headers)}";
        await using var wire = await response.Content.ReadAsStreamAsync();
        await using var decoded = response.Content.Headers.ContentEncoding.Contains("gzip") ? new GZipStream(wire, CompressionMode.Decompress) : wire;
        using var body = new MemoryStream();
        await decoded.CopyToAsync(body).WaitAsync(Patience.Limit);
        string text = body.Length <= 500 ? Encoding.UTF8.GetString(body.ToArray()) : Digest(body.ToArray());
        return $"{(int)response.StatusCode} <{text}> {headers}trailers: {Describe(response.TrailingHeaders)}";
    }

    /// <summary>The same bytes for the same count, none of which compress.</summary>
    public static byte[] Noise(int count)
    {
        byte[] bytes = new byte[count];
        new Random(count).NextBytes(bytes);
        return bytes;
    }

    public static string Digest(byte[] bytes) => $"{bytes.Length} bytes {Convert.ToHexString(SHA256.HashData(bytes), 0, 8)}";

    /// <summary>For an endpoint to answer with.</summary>
    public static async Task<string> DigestAsync(Stream body, CancellationToken token = default)
    {
        using var all = new MemoryStream();
        await body.CopyToAsync(all, token);
        return Digest(all.ToArray());
    }

    public static HttpContent Sized(int count) => new ByteArrayContent(Noise(count));

    public static HttpContent Unsized(int count) => new WrittenContent(stream => stream.WriteAsync(Noise(count)).AsTask());

    public static HttpContent Json(string text) => new StringContent(text, Encoding.UTF8, "application/json");

    public static HttpContent Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return new ByteArrayContent(packed.ToArray()) { Headers = { ContentEncoding = { "gzip" } } };
    }

    private static string Describe(HttpHeaders headers) =>
        string.Concat(headers.NonValidated.Where(header => header.Key is not ("Date" or "Age")).Select(header => $"{header.Key}: {header.Value}; ").Order());
}
