using System.Globalization;

namespace Waitwise.Simulation;

/// <summary>A date and time as it was written, before anybody has decided which of two small numbers is the month.</summary>
/// <remarks>
/// <see cref="DateTime.TryParse(string, out DateTime)"/> would guess that order, fill in missing parts from today's date, and drop
/// nanoseconds.
/// </remarks>
/// <param name="Year">The year, which may have only two digits.</param>
/// <param name="First">The first of the other two parts of the date.</param>
/// <param name="Second">The second.</param>
/// <param name="Order">Their order, if the way they were written settles it.</param>
/// <param name="TimeOfDay">Seconds since midnight.</param>
/// <param name="Offset">Seconds ahead of UTC, if written.</param>
internal readonly record struct Timestamp(int Year, int First, int Second, DateOrder? Order, decimal TimeOfDay, int? Offset)
{
    private static readonly DateTimeFormatInfo English = DateTimeFormatInfo.InvariantInfo;
    private static readonly string[][] Months = [English.AbbreviatedMonthNames, English.MonthNames];
    private static readonly string[][] Weekdays = [English.AbbreviatedDayNames, English.DayNames];
    private static readonly string[][] Halves = [["AM", "PM"]];
    private static readonly string[][] Universal = [["Z", "UTC", "GMT"]];

    /// <summary>Whether points part the date, as in the countries that put the day first.</summary>
    public bool IsDotted { get; private init; }

    /// <summary>Whether the year was left out, as syslog does.</summary>
    public bool HasNoYear { get; private init; }

    /// <summary>The letters of an abbreviation such as CET, packed into a number, or 0. Several zones share each, so it gives no offset.</summary>
    public long Abbreviation { get; private init; }

    public static bool TryParse(ReadOnlySpan<char> text, out Timestamp timestamp)
    {
        timestamp = default;
        text = text is ['[', .. var inner, ']'] ? inner : text;
        text = WithoutRemark(text);
        if (TakeWord(ref text, Weekdays) >= 0)
        {
            text = text.TrimStart(", ");
        }

        if (!TakeDate(ref text, ref timestamp))
        {
            return false;
        }

        if (text.IsEmpty)
        {
            return true;
        }

        text = text.TrimStart("Tt:_, @");
        if (TakeTime(ref text) is not { } time || !TakeOffset(ref text, out int? offset))
        {
            return false;
        }

        timestamp = timestamp with { TimeOfDay = time, Offset = offset, Abbreviation = offset is null ? TakeAbbreviation(ref text) : 0 };
        text = text.TrimStart();

        // C's ctime puts the year last.
        if (timestamp.HasNoYear && text.Length == 4 && TakeNumber(ref text, 4) is (int year, 4))
        {
            timestamp = timestamp with { Year = year, HasNoYear = false };
        }

        return text.IsEmpty;
    }

    /// <summary>The date, if there is one when the parts are in this order.</summary>
    public DateOnly? ToDate(DateOrder order)
    {
        var (day, month) = order == DateOrder.DayFirst ? (First, Second) : (Second, First);
        int year = Year < 100 ? CultureInfo.InvariantCulture.Calendar.ToFourDigitYear(Year) : Year;
        return month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month) ? new DateOnly(year, month, day) : null;
    }

    // After the offset, Java adds the zone in brackets, JavaScript its name in parentheses, and Go a reading of another clock.
    private static ReadOnlySpan<char> WithoutRemark(ReadOnlySpan<char> text)
    {
        int start = text switch
        {
            [.., ']'] => text.IndexOf('['),
            [.., ')'] => text.IndexOf(" ("),
            _ => text.IndexOf(" m="),
        };
        return start > 0 ? text[..start] : text;
    }

    private static long TakeAbbreviation(ref ReadOnlySpan<char> text)
    {
        int length = text.IndexOfAnyExceptInRange('A', 'Z') is >= 0 and int end ? end : text.Length;
        if (length is < 3 or > 5)
        {
            return 0;
        }

        long packed = 0;
        foreach (char letter in text[..length])
        {
            packed = (packed << 8) + letter;
        }

        text = text[length..];
        return packed;
    }

    private static bool TakeDate(ref ReadOnlySpan<char> text, ref Timestamp date)
    {
        var first = TakeDatePart(ref text);
        bool isDotted = text is ['.', ..];
        text = text.TrimStart("-/. ");
        var second = TakeDatePart(ref text);
        text = text.TrimStart("-/., ");
        if (first.Digits == 0 && second.Digits is 1 or 2 && text is [_, _, ':', ..])
        {
            date = new Timestamp(0, first.Value, second.Value, DateOrder.MonthFirst, 0, null) { HasNoYear = true };
            return true;
        }

        var third = TakeDatePart(ref text);
        (int Year, int First, int Second, DateOrder? Order)? parts = (first.Digits, second.Digits, third.Digits) switch
        {
            (4, 0 or 1 or 2, 1 or 2) => (first.Value, second.Value, third.Value, DateOrder.MonthFirst),
            (0, 1 or 2, 4) => (third.Value, first.Value, second.Value, DateOrder.MonthFirst),
            (1 or 2, 0, 2 or 4) => (third.Value, first.Value, second.Value, DateOrder.DayFirst),
            (1 or 2, 1 or 2, 2 or 4) => (third.Value, first.Value, second.Value, null),
            _ => null,
        };
        date = parts is { } p ? new Timestamp(p.Year, p.First, p.Second, p.Order, 0, null) { IsDotted = isDotted } : default;
        return parts is not null;
    }

    // A month's name counts as no digits, and anything else as minus one.
    private static (int Value, int Digits) TakeDatePart(ref ReadOnlySpan<char> text)
    {
        if (TakeNumber(ref text, 4) is { Digits: > 0 } number)
        {
            return number;
        }

        int month = TakeWord(ref text, Months);
        return month >= 0 ? (month + 1, 0) : (0, -1);
    }

    private static decimal? TakeTime(ref ReadOnlySpan<char> text)
    {
        var hour = TakeNumber(ref text, 2);
        if (hour.Digits == 0 || !Take(ref text, ':') || TakeNumber(ref text, 2) is not { Digits: 2, Value: < 60 and int minute })
        {
            return null;
        }

        decimal seconds = 0;
        if (Take(ref text, ':'))
        {
            // 60 is a leap second.
            if (TakeNumber(ref text, 2) is not { Digits: 2, Value: <= 60 and int whole })
            {
                return null;
            }

            seconds = whole;
            if (Take(ref text, '.') || Take(ref text, ','))
            {
                var fraction = TakeNumber(ref text, 9);
                seconds += new decimal(fraction.Value, 0, 0, isNegative: false, (byte)fraction.Digits);
                text = text.TrimStart("0123456789");
            }
        }

        text = text.TrimStart();
        int half = TakeWord(ref text, Halves);
        bool isValid = half < 0 ? hour.Value < 24 : hour.Value is >= 1 and <= 12;
        int hours = half < 0 ? hour.Value : (hour.Value % 12) + (12 * half);
        return isValid ? (hours * 3600) + (minute * 60) + seconds : null;
    }

    private static bool TakeOffset(ref ReadOnlySpan<char> text, out int? offset)
    {
        text = text.TrimStart();
        offset = TakeWord(ref text, Universal) >= 0 ? 0 : null;
        bool isAhead = Take(ref text, '+');
        if (!isAhead && !Take(ref text, '-'))
        {
            return true;
        }

        int sign = isAhead ? 1 : -1;
        var hours = TakeNumber(ref text, 2);
        _ = Take(ref text, ':');
        var minutes = TakeNumber(ref text, 2);
        offset = sign * ((hours.Value * 3600) + (minutes.Value * 60));

        // Go writes the zone's abbreviation after the offset, where it adds nothing.
        text = text is [' ', _, _, _, ..] && !text[1..].ContainsAnyExceptInRange('A', 'Z') ? [] : text;
        return hours is { Digits: > 0, Value: <= 14 } && minutes is { Digits: 0 or 2, Value: < 60 };
    }

    private static bool Take(ref ReadOnlySpan<char> text, char expected)
    {
        bool isThere = text.StartsWith(expected);
        text = isThere ? text[1..] : text;
        return isThere;
    }

    private static (int Value, int Digits) TakeNumber(ref ReadOnlySpan<char> text, int mostDigits)
    {
        int value = 0;
        int digits = 0;
        while (digits < mostDigits && digits < text.Length && char.IsAsciiDigit(text[digits]))
        {
            value = (value * 10) + (text[digits++] - '0');
        }

        text = text[digits..];
        return (value, digits);
    }

    /// <returns>The next word's place in whichever list holds it, or -1.</returns>
    private static int TakeWord(ref ReadOnlySpan<char> text, string[][] lists)
    {
        int length = 0;
        while (length < text.Length && char.IsAsciiLetter(text[length]))
        {
            length++;
        }

        foreach (string[] words in length == 0 ? [] : lists)
        {
            for (int i = 0; i < words.Length; i++)
            {
                if (text[..length].Equals(words[i], StringComparison.OrdinalIgnoreCase))
                {
                    text = text[length..];
                    return i;
                }
            }
        }

        return -1;
    }
}
