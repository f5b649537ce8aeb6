namespace Waitwise.Experiments.Contest;

internal enum ContestTable
{
    Targets,
    Floods,
    Standing,
    Power,
    Budget,
}
