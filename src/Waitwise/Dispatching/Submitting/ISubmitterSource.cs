namespace Waitwise.Dispatching;

/// <summary>An <see cref="IJobDispatcher"/> of ours that only forwards, so that leases and keys can go straight to what lies behind it.</summary>
internal interface ISubmitterSource
{
    Submitter Submitter { get; }
}
