namespace Waitwise.Simulation;

/// <summary>Makes one class of the paths that differ only in their ids: <c>/orders/7001?full=1</c> becomes <c>/orders/{id}</c>.</summary>
internal sealed class IdFolder
{
    private const string Id = "{id}";

    private char[] _folded = [];

    /// <returns>Text that is valid until the next call.</returns>
    public ReadOnlySpan<char> Fold(ReadOnlySpan<char> name)
    {
        if (_folded.Length < name.Length * Id.Length)
        {
            _folded = new char[name.Length * Id.Length];
        }

        // A whole request line ends with its protocol, which is part of neither the path nor the query.
        int protocol = name.LastIndexOf(" HTTP/") is >= 0 and int at ? at : name.Length;
        var path = name[..protocol];
        path = path.IndexOf('?') is >= 0 and int query ? path[..query] : path;
        int length = 0;
        foreach (var range in path.SplitAny('/', ' '))
        {
            Write(IsId(path[range]) ? Id : path[range], ref length);
            Write(path[range.End..Math.Min(range.End.Value + 1, path.Length)], ref length);
        }

        Write(name[protocol..], ref length);
        return _folded.AsSpan(0, length).TrimEnd();
    }

    private static bool IsId(ReadOnlySpan<char> segment) =>
        !segment.IsEmpty && (!segment.ContainsAnyExceptInRange('0', '9') || (segment.Length >= 32 && Guid.TryParse(segment, out _)));

    private void Write(ReadOnlySpan<char> text, ref int length)
    {
        text.CopyTo(_folded.AsSpan(length));
        length += text.Length;
    }
}
