namespace IndexLab.Storage;

/// <summary>Verifies that an engine's structure reaches every block in use exactly once.</summary>
internal sealed class BlockCensus(BlockStore store)
{
    private readonly HashSet<int> reached = [];

    public void Claim(int number)
    {
        if (!store.Contains(number))
        {
            throw store.View.Damaged(number, "is referred to, but is not in use");
        }

        if (!reached.Add(number))
        {
            throw store.View.Damaged(number, "is reached twice");
        }
    }

    public void RequireAllClaimed()
    {
        if (store.Numbers().FirstOrDefault(number => !reached.Contains(number)) is > 0 and int lost)
        {
            throw store.View.Damaged(lost, "is in use, but nothing reaches it");
        }
    }
}
