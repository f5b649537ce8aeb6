using System.Text;
using Waitwise.Configuration;

namespace Waitwise.Simulation;

/// <summary>Numbers a trace's classes. Spellings that differ in letter case, or in how accents are stored, are one class.</summary>
internal sealed class ClassTable
{
    public const string LooseAccents = "Its accents are stored apart from their letters, so it differs from the same name as it is usually typed. "
        + "Save the file in Unicode form NFC.";

    private readonly Dictionary<string, byte> _indexes = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, byte>.AlternateLookup<ReadOnlySpan<char>> _lookup;
    private readonly IReadOnlyCollection<string>? _known;
    private readonly List<string> _names = [];

    public ClassTable(IReadOnlyCollection<string>? known)
    {
        _known = known;
        _lookup = _indexes.GetAlternateLookup<ReadOnlySpan<char>>();
    }

    public IReadOnlyList<string> Names => _names;

    public byte IndexOf(ReadOnlySpan<char> name) => _lookup.TryGetValue(name, out byte index) ? index : Add(name.ToString());

    /// <summary>True only where the runtime has no Unicode tables to compose them with, as under invariant globalization.</summary>
    public static bool HasLooseAccents(string name) => Compose(name).AsSpan().ContainsAnyInRange('\u0300', '\u036f');

    private static string Compose(string name) => IsDamaged(name) ? name : name.Normalize();

    private static bool IsDamaged(string name) => name.EnumerateRunes().Any(rune => rune == Rune.ReplacementChar || rune.Value == 0xfffe);

    private byte Add(string written)
    {
        Check(written);
        string name = Compose(written);
        if (_lookup.TryGetValue(name, out byte index))
        {
            return index;
        }

        if (_names.Count == Limits.Classes)
        {
            throw new BadValueException($"This is one class more than the limit of {Limits.Classes}. "
                + "If the names hold ids, give --fold-ids (TraceOptions.FoldIds). "
                + "Otherwise keep fewer with --where, or name another column with --class-column (TraceOptions.ClassColumn).");
        }

        _names.Add(_known is null ? name : FindKnown(name, _known));
        return _indexes[name] = (byte)(_names.Count - 1);
    }

    private static void Check(string name)
    {
        if (IsDamaged(name))
        {
            throw new BadValueException("This name is not valid text. Save the file as UTF-8, or give its encoding with --encoding (TraceOptions.Encoding).");
        }

        if (name.Length is 0 or > Limits.NameLength || name.Any(Spelling.IsUnprintable))
        {
            string advice = name.Contains('?', StringComparison.Ordinal)
                ? "Drop its query string with --fold-ids (TraceOptions.FoldIds)."
                : "Correct it, or remove the row.";
            throw new BadValueException($"A class name must be 1 to {Limits.NameLength} printable characters. {advice}");
        }
    }

    private static string FindKnown(string name, IReadOnlyCollection<string> known)
    {
        if (known.FirstOrDefault(candidate => Compose(candidate).Equals(name, StringComparison.OrdinalIgnoreCase)) is { } found)
        {
            return found;
        }

        string advice = name switch
        {
            _ when HasLooseAccents(name) => $" {LooseAccents}",
            _ when !Ascii.IsValid(name) => " If its letters look wrong, give the file's encoding with --encoding (TraceOptions.Encoding).",
            _ => "",
        };
        throw new BadValueException($"{Spelling.UnknownClass(name, known)} Add it to the configuration or correct the row.{advice}");
    }
}
