namespace Waitwise.Recording;

/// <summary>
/// The words of a recorded trace, which its writer and its reader share. A line that starts with <c>#</c> is a remark: a
/// word, then its value.
/// </summary>
internal static class TraceFormat
{
    public const int Version = 1;
    public const string Header = "arrival,class,size,wait,outcome";

    /// <summary>The last column of a recording with keys. A reader passes over columns that it does not know, so it needs no version of its own.</summary>
    public const string KeyColumn = "key";

    /// <summary>The first line, with the version.</summary>
    public const string Signature = "# waitwise-trace";

    /// <summary>With the date and time at which recording began.</summary>
    public const string Started = "# started";

    /// <summary>With the number of rows lost so far because the disk did not keep up.</summary>
    public const string Dropped = "# dropped";

    /// <summary>With the number of jobs so far that the dispatcher did not accept.</summary>
    public const string Rejected = "# rejected";

    /// <summary>The last line of a file that reached its size limit.</summary>
    public const string Full = "# full";

    /// <summary>The last line of a file whose host stopped in good order.</summary>
    public const string End = "# end";
}
