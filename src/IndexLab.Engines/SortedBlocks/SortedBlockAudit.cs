using IndexLab.Storage;

namespace IndexLab.Engines;

/// <summary>The structural check of one <see cref="SortedBlock"/>.</summary>
internal sealed class SortedBlockAudit(BlockView view, BlockCensus census)
{
    /// <summary>The entries of the block last checked.</summary>
    public EntryList Entries { get; } = new();

    /// <summary>Claims a block and its overflow chains, and verifies that its keys ascend and can each be found.</summary>
    public void Check(int number)
    {
        census.Claim(number);
        var block = new SortedBlock(view.Read(number));
        Entries.Clear();
        try
        {
            Entries.AddRuns(block, [], 0, block.Runs);
            Require(
                Entries.Count == block.Count && block.RunStart(block.Directory, block.Runs) == block.End,
                number,
                "has wrong counts");
            for (int i = 0; i < Entries.Count; i++)
            {
                Require(i == 0 || Entries.Key(i - 1).SequenceCompareTo(Entries.Key(i)) < 0, number, "has keys out of order");
                Require(
                    block.TryFind(Entries.Key(i), out StoredValue value), number, "has a key that a search does not find");
                value.Claim(view, census);
            }
        }
        catch (Exception error) when (error is ArgumentException or IndexOutOfRangeException)
        {
            throw view.Damaged(number, "has an entry that runs past its end");
        }
    }

    public void Require(bool holds, int number, string fault)
    {
        if (!holds)
        {
            throw view.Damaged(number, fault);
        }
    }
}
