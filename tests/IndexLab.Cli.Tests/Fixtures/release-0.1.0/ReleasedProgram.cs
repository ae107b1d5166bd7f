using System.Text;
using IndexLab;
using IndexLab.Engines;

namespace Released;

/// <summary>A program written against release 0.1.0, which uses every engine through the public API.</summary>
public static class ReleasedProgram
{
    /// <returns>A line for each thing that it saw.</returns>
    public static string Run(string folder)
    {
        EngineDescriptor[] engines =
        [
            new BTrieEngine(), new BTreeEngine(), new ClassicBTrieEngine(), new ExtendibleHashEngine(),
            new LinearHashEngine(), new AppendHashEngine(), new CdbEngine(), new StrictEngine(),
        ];
        return string.Concat(
            from engine in engines
            from line in Use(engine, Path.Combine(folder, engine.Name))
            select $"{engine.Name}: {line}\n");
    }

    private static List<string> Use(EngineDescriptor engine, string path)
    {
        EngineSettings settings = engine.Configure("durability=none");
        EngineTraits traits = engine.GetTraits(settings);
        List<string> lines = ["missing " + Refusal(() => engine.Open(path, OpenMode.Read, settings).Dispose())];
        using (IDiskIndex index = engine.Open(path, OpenMode.Create, settings))
        {
            for (int number = 0; number < 2000; number++)
            {
                index.Put(Encoding.UTF8.GetBytes($"key{number}"), Encoding.UTF8.GetBytes($"value{number}"));
            }

            index.Commit();
            if (traits.Has(EngineCapabilities.Delete | EngineCapabilities.Rollback | EngineCapabilities.Snapshots))
            {
                using (IIndexReader snapshot = index.OpenSnapshot())
                {
                    bool deleted = index.Delete("key7"u8);
                    lines.Add($"deleted {deleted}, now {Get(index, "key7")}, in the snapshot {Get(snapshot, "key7")}");
                }

                index.Rollback();
                index.Compact();
            }
        }

        using (IDiskIndex index = engine.Open(path, OpenMode.Read, settings))
        {
            index.Check();
            lines.Add($"{index.GetStatistics().Keys} keys, {Keys(index.OpenCursor()).Count} scanned, {Get(index, "key7")}");

            // One thread at a time, but not always the same one.
            var other = new Thread(() => lines.Add("on another thread " + Get(index, "key8")));
            other.Start();
            other.Join();
            Span<byte> key = stackalloc byte[4];
            "key9"u8.CopyTo(key);
            lines.Add($"from the stack {index.TryGet(key, out ReadOnlySpan<byte> value)} {value.Length}");
            if (traits.Has(EngineCapabilities.Ordered))
            {
                index.TryGetLongestPrefix("key12x"u8, out int length, out _);
                lines.Add($"prefix {Keys(index.OpenPrefix("key19"u8)).Count}, longest {length}, range "
                    + string.Join(' ', Keys(index.OpenRange("key997"u8, "key999"u8))));
                using IDiskIndex copy = engine.Open(path + ".copy", OpenMode.Create, settings);
                using ICursor pairs = index.OpenCursor();
                (copy as IBulkLoadable)?.BulkLoad(pairs);
                lines.Add($"loaded {Get(copy, "key1999")}, long key {Refusal(() => copy.Put(new byte[70_000], []))}");
            }
        }

        return lines;
    }

    private static string Get(IIndexReader reader, string key) =>
        reader.TryGet(Encoding.UTF8.GetBytes(key), out ReadOnlySpan<byte> value) ? Encoding.UTF8.GetString(value) : "absent";

    private static List<string> Keys(ICursor cursor)
    {
        using (cursor)
        {
            List<string> keys = [];
            for (bool more = cursor.MoveFirst(); more; more = cursor.MoveNext())
            {
                keys.Add(Encoding.UTF8.GetString(cursor.Key));
            }

            return keys;
        }
    }

    private static string Refusal(Action action)
    {
        try
        {
            action();
            return "allowed";
        }
        catch (IndexLabException error)
        {
            return error is IndexLimitException ? "over a limit" : "refused";
        }
    }
}
