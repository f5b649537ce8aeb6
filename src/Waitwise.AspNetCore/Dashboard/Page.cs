using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Waitwise.AspNetCore.Dashboard;

/// <summary>The page as one document. It holds no data, and its security policy lets nothing run but its own script.</summary>
internal sealed class Page
{
    private readonly byte[] _html;
    private readonly string _policy;

    public Page()
    {
        string style = Read("dashboard.css");
        string script = string.Concat(Read("format.js"), Read("chart.js"), Read("dashboard.js"));
        _html = Encoding.UTF8.GetBytes(Read("dashboard.html")
            .Replace("<style></style>", $"<style>{style}</style>", StringComparison.Ordinal)
            .Replace("<script type=\"module\"></script>", $"<script type=\"module\">{script}</script>", StringComparison.Ordinal));
        _policy = $"default-src 'none'; style-src {Hash(style)}; script-src {Hash(script)}; " +
            "connect-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'self'";
    }

    public Task WriteAsync(HttpContext context)
    {
        context.Response.ContentType = "text/html; charset=utf-8";
        context.Response.ContentLength = _html.Length;
        context.Response.Headers.ContentSecurityPolicy = _policy;
        return context.Response.Body.WriteAsync(_html, context.RequestAborted).AsTask();
    }

    // A browser hashes the text after it has turned every line ending into a line feed.
    private static string Read(string name)
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }

    private static string Hash(string text) => $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}'";
}
