namespace KLBench.Harness;

/// <summary>A job that is still in the queue.</summary>
/// <param name="Id">The job.</param>
/// <param name="Reason">Slurm's word for why none of its tasks is running; null if one is, or if Slurm gives none.</param>
internal sealed record QueuedJob(JobId Id, string? Reason)
{
    /// <summary>Whether it cannot start until somebody changes it.</summary>
    public bool IsStuck => Reason is "PartitionTimeLimit" or "PartitionNodeLimit" or "PartitionConfig" or "BadConstraints"
        or "DependencyNeverSatisfied" or "InvalidAccount" or "InvalidQOS" or "AccountNotAllowed" or "QOSNotAllowed"
        || Reason?.Contains("PerJob", StringComparison.Ordinal) == true;

    private string Meaning => Reason switch
    {
        "Priority" => "other jobs come first",
        "Resources" => "it is waiting for a free node",
        "JobHeldUser" or "JobHeldAdmin" => $"it is held, until 'scontrol release {Id.Number}'",
        "PartitionTimeLimit" => "it asks for more time than the partition allows",
        "PartitionDown" or "PartitionInactive" => "the partition is closed",
        "Suspended" => "it has had to give way to another job",
        _ when IsStuck => "the cluster does not allow what it asks for",
        _ => "'man squeue' explains the reasons",
    };

    public string? Describe() => Reason is null ? null : $"Job {Id.Number} is pending ({Reason}): {Meaning}.";
}
