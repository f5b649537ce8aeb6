using System.Globalization;
using System.Text.Json;

namespace Waitwise.Simulation;

/// <summary>Follows the path of <see cref="TraceOptions.Rows"/> through a JSON value, and hands each record at its end to the builder.</summary>
internal sealed class RecordFinder(TraceBuilder builder)
{
    private readonly JsonPicker _picker = builder.Json;

    // The forms of jq and JSONPath say the same with more marks.
    private readonly string _rows = (builder.Source.Options.Rows ?? "").Replace("[]", "").Replace("[*]", "").Replace("$.", "").Trim().Trim('.');

    // Labels that stand before the records in the objects around them, such as the service of a batch of spans.
    private readonly List<(int Depth, WantedColumn Wanted, TraceColumn Column, string Text)> _shared = [];
    private List<string> _columnNames = [];

    public void Read(ref JsonTokens json) => Follow(ref json, _rows, "", isListed: false);

    private static List<string> ReadColumnNames(ref JsonTokens json)
    {
        const int MostColumns = 10_000;
        List<string> names = [];
        int depth = json.Depth;
        bool isName = false;
        for (json.Next(); json.Depth > depth; json.Next())
        {
            if (json.Type == JsonTokenType.String && (isName || json.Depth == depth + 1) && names.Count < MostColumns)
            {
                names.Add(json.Text());
            }

            isName = json.Type == JsonTokenType.PropertyName && json.Depth == depth + 2 && (json.Is("name"u8) || json.Is("ColumnName"u8));
        }

        return names;
    }

    /// <param name="json">Stands at the start of a value.</param>
    /// <param name="rest">What is left of the path to the records.</param>
    /// <param name="path">The path so far, with a point at its end.</param>
    /// <param name="isListed">Whether the value is an element of an array.</param>
    private void Follow(ref JsonTokens json, scoped ReadOnlySpan<char> rest, string path, bool isListed)
    {
        if (json.Type == JsonTokenType.StartArray)
        {
            FollowElements(ref json, rest, path, isListed);
        }
        else if (json.Type == JsonTokenType.StartObject && !rest.IsEmpty)
        {
            FollowMembers(ref json, rest, path);
        }
        else if (json.Type == JsonTokenType.StartObject)
        {
            long line = json.Line;
            json.Next();
            _picker.ReadRecord(ref json);
            EndRecord(line);
        }
        else if (isListed && rest.IsEmpty)
        {
            builder.Skipped.Add("Elements that are not records", json.Line);
        }
    }

    private void FollowElements(ref JsonTokens json, scoped ReadOnlySpan<char> rest, string path, bool isListed)
    {
        long line = json.Line;
        var first = json.Next();
        bool isSimple = first is JsonTokenType.String or JsonTokenType.Number or JsonTokenType.True or JsonTokenType.False;
        if (rest.IsEmpty && (isSimple || (isListed && first == JsonTokenType.Null)))
        {
            ReadCells(ref json, line);
            return;
        }

        // An array within the array of records is either one record as a list of fields, or a page of records.
        if (rest.IsEmpty && isListed && first == JsonTokenType.StartObject)
        {
            long firstLine = json.Line;
            if (json.Next() == JsonTokenType.PropertyName && json.Is("field"u8))
            {
                ReadFields(ref json, line);
                return;
            }

            _picker.ReadRecord(ref json);
            EndRecord(firstLine);
            json.Next();
        }

        for (; json.Type != JsonTokenType.EndArray; json.Next())
        {
            Follow(ref json, rest, path, isListed: true);
        }
    }

    private void FollowMembers(ref JsonTokens json, scoped ReadOnlySpan<char> rest, string path)
    {
        int depth = json.Depth;
        while (json.Next() == JsonTokenType.PropertyName)
        {
            string name = json.Text();
            var step = rest is "*" or ['*', '.', ..] ? "*" : name.AsSpan();
            json.Next();
            if (rest.StartsWith(step, StringComparison.OrdinalIgnoreCase) && rest[step.Length..] is [] or ['.', ..])
            {
                Follow(ref json, rest[step.Length..].TrimStart('.'), $"{path}{name}.", isListed: false);
            }
            else if (json.Type == JsonTokenType.StartArray && name.Equals("columns", StringComparison.OrdinalIgnoreCase))
            {
                _columnNames = ReadColumnNames(ref json);
            }
            else
            {
                _picker.Read(ref json, path + name);
                KeepShared(depth);
            }
        }

        _shared.RemoveAll(label => label.Depth == depth);
    }

    // Times are never shared: the "size" of a page is not that of a job.
    private void KeepShared(int depth)
    {
        foreach (var wanted in builder.Columns.All)
        {
            if (wanted is { IsTime: false, Rival: null, Column: { } column })
            {
                _shared.RemoveAll(label => label.Wanted == wanted);
                _shared.Add((depth, wanted, column, wanted.Text.ToString()));
            }
        }

        builder.Columns.Clear();
        _picker.EndRow(hasAllColumns: false);
    }

    private void ReadCells(ref JsonTokens json, long line)
    {
        Span<char> number = stackalloc char[11];
        for (int index = 0; json.Type != JsonTokenType.EndArray; index++, json.Next())
        {
            _ = (index + 1).TryFormat(number, out int digits, provider: CultureInfo.InvariantCulture);
            if (index < _columnNames.Count && !_picker.IsWanted(number[..digits]))
            {
                _picker.Read(ref json, _columnNames[index]);
            }
            else
            {
                _picker.Read(ref json, number[..digits]);
            }
        }

        EndRecord(line);
    }

    private void ReadFields(ref JsonTokens json, long line)
    {
        _picker.ReadPair(ref json);
        while (json.Next() != JsonTokenType.EndArray)
        {
            if (json.Type == JsonTokenType.StartObject)
            {
                json.Next();
                _picker.ReadPair(ref json);
            }
            else
            {
                json.Skip();
            }
        }

        EndRecord(line);
    }

    private void EndRecord(long line)
    {
        foreach (var (_, wanted, column, text) in _shared)
        {
            if (wanted.Column is null)
            {
                wanted.Offer(column, text, isJson: true);
            }
        }

        builder.EndRow(line);
    }
}
