using static RocksDbSharp.Native;

namespace IndexLab.RocksDb;

/// <summary>Reads the database under a batch of changes or, with no batch, as it was when the reader was made.</summary>
internal sealed unsafe class RocksDbReader : IIndexReader
{
    private readonly RocksDbFolder folder;
    private readonly RocksDbBatch? changes;
    private readonly nint snapshot;
    private nint options = Instance.rocksdb_readoptions_create();

    // Keeps the last value's block in the cache, so that the value need not be copied.
    private nint pinned;

    public RocksDbReader(RocksDbFolder folder, RocksDbBatch? changes)
    {
        (this.folder, this.changes) = (folder, changes);
        if (changes is null)
        {
            snapshot = Instance.rocksdb_create_snapshot(folder.Handle);
            Instance.rocksdb_readoptions_set_snapshot(options, snapshot);
        }
    }

    public bool TryGet(ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        Unpin();
        nint error;
        fixed (byte* bytes = key)
        {
            pinned = changes is { IsEmpty: false }
                ? Instance.rocksdb_writebatch_wi_get_pinned_from_batch_and_db(
                    changes.Indexed, folder.Handle, options, bytes, (nuint)key.Length, out error)
                : Instance.rocksdb_get_pinned(folder.Handle, options, bytes, (nuint)key.Length, out error);
        }

        folder.Require(error);
        value = pinned == 0
            ? default
            : new((void*)Instance.rocksdb_pinnableslice_value(pinned, out nuint length), checked((int)length));
        return pinned != 0;
    }

    public ICursor OpenCursor()
    {
        nint iterator = Instance.rocksdb_create_iterator(folder.Handle, options);
        return new RocksDbCursor(
            folder,
            changes is { IsEmpty: false }
                ? Instance.rocksdb_writebatch_wi_create_iterator_with_base(changes.Indexed, iterator)
                : iterator);
    }

    public void Dispose()
    {
        if (options == 0)
        {
            return;
        }

        Unpin();
        Instance.rocksdb_readoptions_destroy(options);
        options = 0;
        if (snapshot != 0)
        {
            Instance.rocksdb_release_snapshot(folder.Handle, snapshot);
        }
    }

    private void Unpin()
    {
        if (pinned != 0)
        {
            Instance.rocksdb_pinnableslice_destroy(pinned);
            pinned = 0;
        }
    }
}
