using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Makes a key out of text that a client may have chosen.</summary>
internal static class RequestKey
{
    /// <summary>A long text keeps its start, for people to read, and gains a hash of the whole, so that it shares its key with no other.</summary>
    public static string From(string text)
    {
        if (text.Length <= JobDispatcherExtensions.MaxKeyLength)
        {
            return text;
        }

        string hash = Convert.ToHexStringLower(SHA256.HashData(MemoryMarshal.AsBytes(text.AsSpan())));
        int kept = JobDispatcherExtensions.MaxKeyLength - hash.Length - 1;
        if (char.IsHighSurrogate(text[kept - 1]))
        {
            kept--;
        }

        return $"{text.AsSpan(0, kept)}#{hash}";
    }
}
