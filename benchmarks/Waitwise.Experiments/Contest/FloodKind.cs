namespace Waitwise.Experiments.Contest;

internal enum FloodKind
{
    /// <summary>Jobs up to ten times the class's usual size, all at one instant.</summary>
    Dump,

    /// <summary>The class's usual jobs, for 400 s, at a rate that takes the load to between 105% and 150%.</summary>
    Sustained,

    /// <summary>The same overload, made of jobs two to ten times the usual size.</summary>
    SustainedLongJobs,
}
