using System.Buffers.Binary;
using System.Text;

namespace IndexLab.Harness.Faults;

/// <summary>A put, or a delete if there is no value. The key is a place in <see cref="CrashScript.Keys"/>.</summary>
internal readonly record struct KeyChange(int Key, byte[]? Value);

/// <summary>An endless seeded series of transactions, numbered from 1, for a writer that is going to be interrupted.</summary>
/// <remarks>Each transaction follows from the seed and its number alone, so a new writer can start at any one.</remarks>
internal sealed class CrashScript(int seed, EngineTraits traits)
{
    /// <summary>Any run of this many transactions holds every kind of step.</summary>
    public const int Cycle = 12;

    private const int KeyCount = 400;

    /// <summary>Short, long and nested keys. Each commit stamps the first, so no two commits leave the same pairs.</summary>
    public static IReadOnlyList<byte[]> Keys { get; } = MakeKeys();

    public EngineTraits Traits => traits;

    /// <summary>An engine that is built once has one transaction.</summary>
    public int LastCommit => traits.Has(EngineCapabilities.Update) ? int.MaxValue : 1;

    public bool RollsBackBefore(int commit) => commit % 6 == 3 && traits.Has(EngineCapabilities.Rollback);

    public bool CompactsAfter(int commit) => commit % Cycle == 7 && traits.Has(EngineCapabilities.Compact);

    public bool ReopensAfter(int commit) => commit % Cycle == 10 && commit < LastCommit;

    /// <summary>Changes that are made and then rolled back.</summary>
    public List<KeyChange> AbandonedBefore(int commit) => Draw(RandomFor(-commit), KeyCount / 3, deletePercent: 20);

    public List<KeyChange> ChangesOf(int commit)
    {
        Random random = RandomFor(commit);
        List<KeyChange> changes = (commit % Cycle) switch
        {
            1 or 9 => Draw(random, KeyCount, deletePercent: 5), // Larger than a tiny cache, and splits blocks.
            6 => Draw(random, KeyCount, deletePercent: 90), // Empties blocks, which later commits reuse.
            _ => Draw(random, random.Next(1, 12), deletePercent: 25),
        };
        if (commit % 3 == 2)
        {
            // A few keys take turns at the values that span blocks, so those are also overwritten and freed.
            changes.Add(Put(random, random.Next(1, 3), random.Next(5_000, 20_000)));
        }

        byte[] stamp = new byte[2 * sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(stamp, commit);
        BinaryPrimitives.WriteInt32LittleEndian(stamp.AsSpan(sizeof(int)), seed);
        changes.Insert(random.Next(changes.Count + 1), new KeyChange(0, stamp));
        return changes;
    }

    private static byte[][] MakeKeys()
    {
        string[] prefixes = ["", "k", "key/", "https://example.org/a/long/shared/prefix/", "é", "z"];
        byte[][] keys = new byte[KeyCount][];
        for (int i = 0; i < keys.Length; i++)
        {
            keys[i] = Encoding.UTF8.GetBytes(prefixes[i % prefixes.Length] + (i / prefixes.Length * 37));
        }

        return keys;
    }

    private Random RandomFor(int commit) => new(unchecked((seed * 1_000_003) + (commit * 7_919)) & int.MaxValue);

    private List<KeyChange> Draw(Random random, int count, int deletePercent)
    {
        List<KeyChange> changes = [];
        for (int i = 0; i < count; i++)
        {
            // An engine that is built once may keep both records of a repeated key, so it gets each key once.
            int key = LastCommit == 1 ? i + 1 : random.Next(1, KeyCount);
            if (key < KeyCount)
            {
                bool deletes = random.Next(100) < deletePercent && traits.Has(EngineCapabilities.Delete);
                changes.Add(deletes ? new KeyChange(key, null) : Put(random, key, random.Next(300)));
            }
        }

        return changes;
    }

    private KeyChange Put(Random random, int key, int length)
    {
        int longest = Math.Min(traits.MaxValueLength, traits.MaxPairLength - Keys[key].Length);
        byte[] value = new byte[Math.Min(length, longest)];
        random.NextBytes(value);
        return new KeyChange(key, value);
    }
}
