using System.Net;

namespace Waitwise.Cli.Reports;

/// <summary>Every text that reaches a report passes through here.</summary>
internal static class Html
{
    public static string Text(string text) => WebUtility.HtmlEncode(Terminal.Printable(text));
}
