using IndexLab.Harness;
using IndexLab.Storage;

namespace IndexLab.Cli;

/// <summary>Changes an index wholly or not at all, whatever its engine can do.</summary>
internal static class IndexEditor
{
    /// <summary>Makes changes, which the editor then commits.</summary>
    /// <param name="index">Takes the changes.</param>
    /// <param name="before">Holds the pairs from before the changes, if there were any. It may be the same object.</param>
    public delegate void Change(IDiskIndex index, IIndexReader? before);

    public static void Apply(IndexFile file, Change change)
    {
        // An index that is a folder cannot be replaced by one rename.
        bool transacts = file.Traits.Has(EngineCapabilities.Update | EngineCapabilities.Rollback);
        if (!file.IsNew && (transacts || Directory.Exists(file.Path)))
        {
            using IDiskIndex index = file.Open(OpenMode.Write);
            change(index, index);
            index.Commit();
            if (file.Engine.Parameters.Any(file.Settings.IsGiven))
            {
                IndexFile.Survey(index); // The file may have overruled a setting.
            }

            return;
        }

        bool wasNew = file.IsNew;
        if (!wasNew)
        {
            RequireWritable(file.Path);
        }

        using var draft = new IndexDraft(file);
        if (wasNew != file.IsNew)
        {
            throw new IndexLabException($"Another process has just created or removed '{file.Path}'. Try again.");
        }

        // Holding the original open keeps other writers out of it.
        using IDiskIndex? original = wasNew ? null : file.Open(OpenMode.Read);
        Build(draft, original, change);
        if (OperatingSystem.IsWindows())
        {
            original?.Dispose(); // Windows does not rename over an open file.
        }

        draft.Publish();
    }

    private static void Build(IndexDraft draft, IDiskIndex? original, Change change)
    {
        bool updates = draft.Index.Traits.Has(EngineCapabilities.Update);
        if (original is not null && updates)
        {
            draft.CopyOriginal();
        }

        using IDiskIndex index = draft.Index.Open(OpenMode.Create);
        if (original is not null && !updates)
        {
            CopyPairs(original, index);
        }

        change(index, updates ? index : original);
        index.Commit();
        draft.NoteParts();
    }

    private static void CopyPairs(IIndexReader from, IDiskIndex to)
    {
        using ICursor cursor = from.OpenCursor();
        for (bool more = cursor.MoveFirst(); more; more = cursor.MoveNext())
        {
            (byte[] key, byte[] value) = (cursor.Key.ToArray(), cursor.Value.ToArray());

            // Another program's cdb file may hold several values for a key.
            if (!from.TryGet(key, out ReadOnlySpan<byte> first) || !first.SequenceEqual(value))
            {
                throw new IndexLabException(
                    $"The index holds more than one value for {Printable.Quote(key)}, and a rewrite would keep only "
                    + "one. It was left as it is.");
            }

            to.Put(key, value);
        }
    }

    // A rename would replace a file that its owner has protected.
    private static void RequireWritable(string path) =>
        PhysicalFileSystem.Instance.Open(path, OpenMode.Write, readersBesideWriter: true).Dispose();
}
