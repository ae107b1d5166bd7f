namespace IndexLab;

/// <summary>An index that can tell, without a walk, that opening it meant giving up its newest state.</summary>
internal interface IReportsRecovery
{
    /// <summary>What was given up and why; null after an ordinary open.</summary>
    string? RecoveryNote { get; }
}
