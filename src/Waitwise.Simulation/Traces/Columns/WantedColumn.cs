using System.Text.RegularExpressions;
using Waitwise.Configuration;

namespace Waitwise.Simulation;

/// <summary>A column that the reader looks for, and its value in the current row.</summary>
internal sealed partial class WantedColumn
{
    private readonly TraceUnit? _statedUnit;
    private readonly TraceColumn _joined;
    private char[] _text = new char[64];
    private int _length;

    public WantedColumn(ColumnRole role, string? name, TraceUnit? statedUnit = null)
    {
        Role = role;
        IsNamed = name is not null;
        Name = name?.Trim() ?? Noun;
        _statedUnit = statedUnit;
        _joined = new TraceColumn(role, Name, statedUnit, IsExact: true);
        string[] parts = Name.Split('+', StringSplitOptions.TrimEntries);
        Parts = parts.Length > 1 && !parts.Contains("") ? [.. parts.Select(part => new WantedColumn(role, part))] : [];
    }

    public ColumnRole Role { get; }

    public string Name { get; }

    /// <summary>Whether the user gave the name. Otherwise it is that of the role.</summary>
    public bool IsNamed { get; }

    /// <summary>The columns of <c>a+b</c>, which count only where no column has that whole name.</summary>
    public WantedColumn[] Parts { get; }

    public bool IsTime => Role <= ColumnRole.Size;

    public string Noun => Role.ToString().ToLowerInvariant();

    public string Flag => Role == ColumnRole.Filter ? "--where" : $"--{Noun}-column";

    /// <summary>The property of <see cref="TraceOptions"/> that names it.</summary>
    public string Option => Role == ColumnRole.Filter ? nameof(TraceOptions.Where) : $"{Role}Column";

    /// <summary>Where the value came from, or null if the row has none.</summary>
    public TraceColumn? Column { get; private set; }

    /// <summary>A second source in the row with as good a claim.</summary>
    public TraceColumn? Rival { get; private set; }

    public ReadOnlySpan<char> Text => _text.AsSpan(0, _length);

    /// <summary>Whether the value was JSON, which fixes the decimal mark and has no marks for a spreadsheet.</summary>
    public bool IsJson { get; private set; }

    /// <summary>Whether any row so far had the column.</summary>
    public bool WasSeen { get; private set; }

    /// <summary>Recognises <c>size</c>, and also <c>Size (ms)</c>, <c>size_ms</c> and <c>sizeMs</c>.</summary>
    public TraceColumn? Match(string name)
    {
        name = name.Trim();
        bool isExact = name.Equals(Name, StringComparison.OrdinalIgnoreCase);
        if (!IsTime || !name.StartsWith(Name, StringComparison.OrdinalIgnoreCase))
        {
            return isExact ? new TraceColumn(Role, name, null, isExact) : null;
        }

        var suffix = UnitSuffix().Match(name);
        var unit = suffix.Success ? TraceUnits.Find(suffix.Groups["unit"].ValueSpan) : null;
        return isExact || (unit is not null && suffix.Index == Name.Length) ? new TraceColumn(Role, name, _statedUnit ?? unit, isExact) : null;
    }

    /// <summary>Whether this is a property within the JSON that has the given name.</summary>
    public bool IsInside(ReadOnlySpan<char> name) =>
        Name.Length > name.Length + 1 && Name[name.Length] == '.' && Name.AsSpan().StartsWith(name, StringComparison.OrdinalIgnoreCase);

    public void Clear()
    {
        Column = null;
        Rival = null;
        _length = 0;
    }

    /// <summary>Takes the value, unless the row has already given one under a name as good or better.</summary>
    public void Offer(TraceColumn column, ReadOnlySpan<char> text, bool isJson)
    {
        if (Column is not null && (Column.IsExact || !column.IsExact))
        {
            Rival = Column.IsExact == column.IsExact ? column : Rival;
            return;
        }

        Clear();
        Column = column;
        IsJson = isJson;
        WasSeen = true;
        Append(text);
    }

    /// <summary>Adds to the value, after a space.</summary>
    public void Append(ReadOnlySpan<char> text)
    {
        text = text.Trim();
        if (_length + text.Length >= _text.Length)
        {
            Array.Resize(ref _text, 2 * (_length + text.Length));
        }

        if (_length > 0 && !text.IsEmpty)
        {
            _text[_length++] = ' ';
        }

        text.CopyTo(_text.AsSpan(_length));
        _length += text.Length;
    }

    /// <summary>Makes the value of <c>a+b</c>, if the row has every part.</summary>
    public void JoinParts()
    {
        if (Column is not null || Parts.Length == 0 || !Array.TrueForAll(Parts, static part => part.Column is not null))
        {
            return;
        }

        Offer(_joined, [], Parts[0].IsJson);
        if (IsTime && Array.Exists(Parts, static part => Nothing.IsMeant(part.Text)))
        {
            return;
        }

        foreach (var part in Parts)
        {
            Append(part.Text);
            Rival ??= part.Rival;
        }
    }

    public string DescribeRival(TraceColumn first) =>
        $"Both this column and {Spelling.Quote(first.Name)} may hold the {Noun}. Rename one, or choose with {Flag} (TraceOptions.{Option}).";

    // The last form is for databases that fold the letter case of DurationMs.
    [GeneratedRegex(@"(?: ?[(\[](?<unit>\p{L}{1,12})[)\]]|[ _.-](?:in[ _])?(?<unit>\p{L}{1,12})|(?<=\p{Ll})(?:In)?(?<unit>\p{Lu}\p{Ll}{1,11}|MS)"
        + "|(?i:(?<=duration|elapsed|latency|time)(?<unit>ms)))$")]
    private static partial Regex UnitSuffix();
}
