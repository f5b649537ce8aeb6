using System.Buffers;
using System.Globalization;

namespace Waitwise.Simulation;

/// <summary>Reads one column's numbers, and learns from them whether its decimal mark is a point or a comma.</summary>
/// <remarks>They are decimals, so that <c>250ms</c> and <c>0.25</c> are the same number and a Unix time keeps its nanoseconds.</remarks>
internal sealed class NumberReader(char? mark)
{
    private const int LongestNumber = 64;
    private const decimal Largest = 1e22m;
    private const NumberStyles Style = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private static readonly SearchValues<char> GroupMarks = SearchValues.Create(".,' \u00a0\u202f\u2019");

    public char? Mark { get; set; } = mark;

    /// <summary>Set once no later row can help: gives the decimal mark to assume for a number that holds the given mark, if there is one.</summary>
    public Func<char, char?>? LastResort { get; set; }

    /// <returns>False if the text is no number. The value is null if the number reads two ways and a later row may settle which.</returns>
    public bool TryRead(ReadOnlySpan<char> text, out decimal? value)
    {
        value = null;
        int last = text.LastIndexOfAny('.', ',');
        if (text.Length > LongestNumber)
        {
            return false;
        }

        if (last < 0)
        {
            return TryParse(text, point: -1, out value);
        }

        char found = text[last];
        if (ReadsTwoWays(text, last))
        {
            Mark ??= LastResort is null ? null : LastResort(found) ?? throw new BadValueException(
                $"The '{found}' may mark decimals or thousands, and no other number settles it. "
                + "Give the decimal mark with --decimal (TraceOptions.DecimalSeparator).");
            return Mark is null || TryParse(text, found == Mark ? last : -1, out value);
        }

        bool isDecimal = text.IndexOf(found) == last;
        if (!TryParse(text, isDecimal ? last : -1, out value))
        {
            return false;
        }

        char implied = isDecimal ? found : Other(found);
        Mark ??= implied;
        return Mark == implied
            ? true
            : throw new BadValueException($"The decimal mark of this column is '{Mark}', and this number has '{implied}'. Write every number the same way.");
    }

    private static char Other(char mark) => mark == '.' ? ',' : '.';

    // One to three digits, a mark, and three digits: "1,234".
    private static bool ReadsTwoWays(ReadOnlySpan<char> text, int mark) =>
        text.Length - mark == 4 && IsFirstGroup(text[..mark]) && IsDigits(text[(mark + 1)..]);

    private static bool IsFirstGroup(ReadOnlySpan<char> text) =>
        (text is ['-' or '+', .. var unsigned] ? unsigned : text) is { Length: <= 3 } digits && digits is [not '0', ..] && IsDigits(digits);

    private static bool IsDigits(ReadOnlySpan<char> text) => !text.ContainsAnyExceptInRange('0', '9');

    // The framework would accept a group mark anywhere, and read "1,5" as fifteen.
    private static bool TryParse(ReadOnlySpan<char> text, int point, out decimal? value)
    {
        value = null;
        Span<char> plain = stackalloc char[LongestNumber];
        int length = 0;
        var whole = point < 0 ? text : text[..point];
        bool isGrouped = whole.ContainsAny(GroupMarks);
        foreach (var range in whole.SplitAny(GroupMarks))
        {
            var group = whole[range];
            if (isGrouped && !(length == 0 ? IsFirstGroup(group) : group.Length == 3 && IsDigits(group)))
            {
                return false;
            }

            group.CopyTo(plain[length..]);
            length += group.Length;
        }

        if (point >= 0)
        {
            text[point..].CopyTo(plain[length..]);
            plain[length] = '.';
            length += text.Length - point;
        }

        if (!decimal.TryParse(plain[..length], Style, CultureInfo.InvariantCulture, out decimal number) || Math.Abs(number) > Largest)
        {
            return false;
        }

        value = number;
        return true;
    }
}
