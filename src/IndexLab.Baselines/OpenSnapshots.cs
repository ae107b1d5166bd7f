namespace IndexLab.Baselines;

/// <summary>The snapshots of one index. They point into the library's memory, so none may outlive it.</summary>
internal sealed class OpenSnapshots
{
    private readonly Lock gate = new();
    private readonly HashSet<GuardedReader> open = [];
    private bool closed;

    /// <param name="create">Makes a snapshot, whose disposal ends with the action that it is given.</param>
    public GuardedReader Add(Func<Action, GuardedReader> create)
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(closed, typeof(IDiskIndex));
            GuardedReader? snapshot = null;
            open.Add(snapshot = create(() => Remove(snapshot!)));
            return snapshot;
        }
    }

    /// <summary>Does something that no snapshot may see, unless one is open.</summary>
    public bool TryWithNone(Action action)
    {
        lock (gate)
        {
            if (open.Count > 0)
            {
                return false;
            }

            action();
            return true;
        }
    }

    public void CloseAll()
    {
        // A snapshot that another thread is closing stays in the set until that thread is done.
        for (SpinWait wait = default; StopAndList() is [_, ..] remaining; wait.SpinOnce())
        {
            Array.ForEach(remaining, snapshot => snapshot.Dispose());
        }
    }

    private GuardedReader[] StopAndList()
    {
        lock (gate)
        {
            closed = true;
            return [.. open];
        }
    }

    private void Remove(GuardedReader snapshot)
    {
        lock (gate)
        {
            open.Remove(snapshot);
        }
    }
}
