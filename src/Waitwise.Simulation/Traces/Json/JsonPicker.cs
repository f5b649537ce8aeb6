using System.Text;
using System.Text.Json;

namespace Waitwise.Simulation;

/// <summary>Fills the wanted columns from JSON, where a value is named by its path, such as <c>job.queue</c>.</summary>
/// <remarks>A path leads through objects, arrays, lists of keys and values, and strings that hold JSON. What leads nowhere is skipped unread.</remarks>
internal sealed class JsonPicker(WantedColumns columns)
{
    private const int MostRememberedPaths = 4096;
    private const int LongestPath = 1000;

    private readonly Dictionary<string, Target> _targets = [];
    private char[] _path = new char[256];
    private char[] _text = [];

    /// <summary>Collects names for an error message, until it is clear that none will be needed.</summary>
    public JsonSurvey? Survey { get; private set; } = new();

    /// <summary>Text in the current row that starts as JSON and is not.</summary>
    public (string Column, string Text)? Fault { get; private set; }

    private bool IsSurveying => Survey is { IsFull: false };

    public void EndRow(bool hasAllColumns)
    {
        Fault = null;
        Survey = hasAllColumns ? null : Survey;
    }

    public bool IsWanted(ReadOnlySpan<char> name) => Find(name).IsWanted;

    /// <summary>Reads the object whose first token after the brace is the current one.</summary>
    public void ReadRecord(ref JsonTokens json) => ReadMembers(ref json, -1, isInArray: false);

    /// <summary>Reads the object in a record that is a list of keys and values, from its first token after the brace.</summary>
    public void ReadPair(ref JsonTokens json) => ReadMembers(ref json, -1, isInArray: true);

    /// <summary>Reads the value that starts at the current token.</summary>
    public void Read(ref JsonTokens json, scoped ReadOnlySpan<char> name) => ReadValue(ref json, Extend(-1, name));

    /// <summary>Reads a table's cell. One that holds no JSON has none of the columns, like an event of another kind.</summary>
    public void ReadCell(string name, ReadOnlySpan<char> cell)
    {
        // The tab-separated exports of PostgreSQL and MySQL double each backslash, which breaks any JSON with an escaped quotation mark.
        if (cell.Contains("\\\\\"", StringComparison.Ordinal) && !IsValid(cell))
        {
            cell = cell.ToString().Replace(@"\\", @"\", StringComparison.Ordinal);
        }

        ReadEmbedded(Extend(-1, name), cell);
    }

    private static bool IsValid(ReadOnlySpan<char> text)
    {
        try
        {
            var json = new JsonTokens(Encoding.UTF8.GetBytes(text.ToArray()));
            json.Next();
            json.Skip();
            return true;
        }
        catch (JsonException)
        {
            return false;
        }
    }

    private void ReadValue(ref JsonTokens json, int end, bool isListed = false)
    {
        var target = Find(_path.AsSpan(0, end));
        if (end > LongestPath || !(target.IsWanted || IsSurveying))
        {
            json.Skip();
        }
        else if (json.Type == JsonTokenType.StartObject)
        {
            json.Next();
            ReadMembers(ref json, end, isListed);
        }
        else if (json.Type == JsonTokenType.StartArray)
        {
            ReadElements(ref json, end, target);
        }
        else
        {
            Survey?.AddName(_path.AsSpan(0, end));
            ReadSimple(ref json, end, target, isListed);
        }
    }

    private void ReadMembers(ref JsonTokens json, int end, bool isInArray)
    {
        string? pairKey = null;
        for (; json.Type == JsonTokenType.PropertyName; json.Next())
        {
            bool isKey = isInArray && (json.Is("key"u8) || json.Is("name"u8) || json.Is("field"u8));
            int memberEnd = NameMember(ref json, end, pairKey);
            if (json.Next() == JsonTokenType.String && isKey)
            {
                pairKey = json.Text();
            }

            ReadValue(ref json, memberEnd);
        }
    }

    /// <returns>Where the path of the member's value ends.</returns>
    private int NameMember(ref JsonTokens json, int end, string? pairKey)
    {
        if (pairKey is not null && json.Is("value"u8))
        {
            int ownEnd = Extend(end, "value");
            return IsWanted(_path.AsSpan(0, ownEnd)) ? ownEnd : Extend(end, pairKey);
        }

        int memberEnd = json.CopyTo(ref _path, Extend(end, ""));

        // {"stringValue": "a"} and {"$date": "..."} only give a value its type.
        bool isWrapper = end >= 0 && (json.Bytes.EndsWith("Value"u8) || json.Bytes.StartsWith("$"u8));
        return isWrapper && Find(_path.AsSpan(0, end)).Matches.Length > 0 && !IsWanted(_path.AsSpan(0, memberEnd)) ? end : memberEnd;
    }

    private void ReadElements(ref JsonTokens json, int end, Target target)
    {
        for (int index = 0; json.Next() != JsonTokenType.EndArray; index++)
        {
            if (json.Type is JsonTokenType.StartObject or JsonTokenType.StartArray)
            {
                Survey?.CountElement(_path.AsSpan(0, end));
            }

            int indexEnd = target.HasIndexes ? Extend(end, FormattableString.Invariant($"{index}")) : end;
            ReadValue(ref json, IsWanted(_path.AsSpan(0, indexEnd)) ? indexEnd : end, isListed: true);
        }
    }

    private void ReadSimple(ref JsonTokens json, int end, Target target, bool isListed)
    {
        if (!target.IsWanted)
        {
            return;
        }

        int length = json.CopyTo(ref _text, 0);
        var text = _text.AsSpan(0, length);
        foreach (var (wanted, column) in target.Matches)
        {
            if (isListed && !wanted.IsTime && wanted.Column == column)
            {
                wanted.Append(text);
            }
            else
            {
                wanted.Offer(column, text, isJson: true);
            }
        }

        if (target.LeadsOn && json.Type == JsonTokenType.String)
        {
            ReadEmbedded(end, text);
        }
    }

    private void ReadEmbedded(int end, ReadOnlySpan<char> text)
    {
        if (text.TrimStart() is not (['{', ..] or ['[', ..]))
        {
            return;
        }

        // The text may be in the buffer that its own values will pass through.
        byte[] bytes = new byte[Encoding.UTF8.GetByteCount(text)];
        Encoding.UTF8.GetBytes(text, bytes);
        if (!JsonTraceReader.StartsValue(bytes.AsSpan().TrimStart(" \t\r\n"u8)))
        {
            return;
        }

        try
        {
            var json = new JsonTokens(bytes);
            json.Next();
            ReadValue(ref json, end);
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            Fault ??= (new string(_path, 0, end), Encoding.UTF8.GetString(bytes));
        }
    }

    /// <summary>Adds a name to the path that has the given end, which is -1 for a record itself.</summary>
    private int Extend(int end, ReadOnlySpan<char> name)
    {
        if (_path.Length <= end + name.Length + 1)
        {
            Array.Resize(ref _path, end + name.Length + 256);
        }

        if (end >= 0)
        {
            _path[end] = '.';
        }

        name.CopyTo(_path.AsSpan(end + 1));
        return end + 1 + name.Length;
    }

    private Target Find(ReadOnlySpan<char> path) =>
        _targets.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(path, out var target) ? target : Resolve(path.ToString());

    private Target Resolve(string path)
    {
        var inside = Array.FindAll(columns.All, wanted => wanted.IsInside(path));
        var target = new Target(
            [.. from wanted in columns.All let column = wanted.Match(path) where column is not null select (wanted, column)],
            LeadsOn: inside.Length > 0,
            HasIndexes: Array.Exists(inside, wanted => char.IsAsciiDigit(wanted.Name[path.Length + 1])));
        if (_targets.Count < MostRememberedPaths && path.Length <= LongestPath)
        {
            _targets[path] = target;
        }

        return target;
    }

    /// <param name="Matches">The columns that have this path.</param>
    /// <param name="LeadsOn">Whether any lies further in.</param>
    /// <param name="HasIndexes">Whether the next part of such a path is a number.</param>
    private sealed record Target((WantedColumn Wanted, TraceColumn Column)[] Matches, bool LeadsOn, bool HasIndexes)
    {
        public bool IsWanted => LeadsOn || Matches.Length > 0;
    }
}
