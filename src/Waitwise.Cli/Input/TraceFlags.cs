using System.CommandLine;
using Waitwise.Simulation;

namespace Waitwise.Cli.Input;

/// <summary>The flags that say what a trace file does not say for itself.</summary>
internal sealed class TraceFlags
{
    private readonly Option<string> _arrivalColumn = new("--arrival-column") { HelpName = "NAME", Description = "A trace's column of arrival times, if it is not 'arrival'." };
    private readonly Option<string> _classColumn = new("--class-column") { HelpName = "NAME", Description = "Its column of classes, if it is not 'class'." };
    private readonly Option<string> _sizeColumn = new("--size-column") { HelpName = "NAME", Description = "Its column of run times, if it is not 'size'." };
    private readonly Option<string> _keyColumn = new("--key-column") { HelpName = "NAME", Description = "Its column of keys, such as the customer." };
    private readonly Option<string> _arrivalUnit = new("--arrival-unit") { HelpName = "UNIT", Description = $"What its bare arrivals count: {TraceUnits.Choices}." };
    private readonly Option<string> _sizeUnit = new("--size-unit") { HelpName = "UNIT", Description = "What its bare sizes count." };
    private readonly Option<string> _dateOrder = new("--date-order") { HelpName = "ORDER", Description = "How 01/02/2025 reads: day-first or month-first." };
    private readonly Option<string> _timeZone = new("--time-zone") { HelpName = "ZONE", Description = "The zone of times without an offset, such as Europe/Paris." };
    private readonly Option<string> _decimal = new("--decimal") { HelpName = "MARK", Description = "The decimal mark: point or comma." };
    private readonly Option<string> _encoding = new("--encoding") { HelpName = "NAME", Description = "An encoding that is not detected, such as windows-1251 or shift_jis." };

    public IEnumerable<Option> All => [_arrivalColumn, _classColumn, _sizeColumn, _keyColumn, _arrivalUnit, _sizeUnit, _dateOrder, _timeZone, _decimal, _encoding];

    public TraceOptions Read(ParseResult parsed)
    {
        return new TraceOptions
        {
            ArrivalColumn = Column(_arrivalColumn),
            ClassColumn = Column(_classColumn),
            SizeColumn = Column(_sizeColumn),
            KeyColumn = Column(_keyColumn),
            ArrivalUnit = Value(_arrivalUnit, text => TraceUnits.Find(text), TraceUnits.Choices),
            SizeUnit = Value(_sizeUnit, text => TraceUnits.Find(text), TraceUnits.Choices),
            DateOrder = Value(_dateOrder, FindDateOrder, "day-first or month-first"),
            TimeZone = Value(_timeZone, text => TimeZoneInfo.TryFindSystemTimeZoneById(text, out var zone) ? zone : null, "a zone that this machine knows, such as UTC or Europe/Paris"),
            DecimalSeparator = Value(_decimal, FindDecimalMark, "point or comma"),
            Encoding = Value(_encoding, TraceEncoding.Find, "the name or code page of an encoding, such as windows-1251, shift_jis or 936"),
        };

        string? Column(Option<string> flag) => Value(flag, text => text.Length > 0 ? text : null, "the name of a column");

        T? Value<T>(Option<string> flag, Func<string, T?> find, string allowed) =>
            parsed.GetValue(flag) is { } text ? find(text.Trim()) ?? throw FlagValues.Wrong(flag.Name, text, allowed) : default;
    }

    private static DateOrder? FindDateOrder(string text) => text.ToUpperInvariant() switch
    {
        "DAY-FIRST" or "DAYFIRST" or "DMY" => DateOrder.DayFirst,
        "MONTH-FIRST" or "MONTHFIRST" or "MDY" => DateOrder.MonthFirst,
        _ => null,
    };

    private static char? FindDecimalMark(string text) => text.ToUpperInvariant() switch
    {
        "POINT" or "." => '.',
        "COMMA" or "," => ',',
        _ => null,
    };
}
