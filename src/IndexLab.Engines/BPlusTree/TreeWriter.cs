using IndexLab.Storage;

namespace IndexLab.Engines.BPlusTree;

/// <summary>Inserts and deletes keys. What does not stay within one leaf, it leaves to the balancer.</summary>
internal sealed class TreeWriter
{
    // What a bulk load gathers before it writes leaves, in blocks.
    private const int BulkBatch = 16;

    private readonly BlockStore store;
    private readonly TreeState state;
    private readonly TreePath path;
    private readonly SortedBlockEditor editor;
    private readonly TreeBalancer balancer;

    public TreeWriter(BlockStore store)
    {
        this.store = store;
        state = new TreeState(store.View);
        path = new TreePath(store.View);
        editor = new SortedBlockEditor(Packing.From(store.Settings), store.Capacity);
        balancer = new TreeBalancer(store, path);
    }

    public void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        store.BeginChange();
        StoredValue stored = StoredValue.For(store, key.Length, value, stackalloc byte[OverflowChain.ReferenceSize]);
        var leaf = new SortedBlock(store.Edit(FindOrPlantLeaf(key)));
        bool found = leaf.Locate(key, out KeyPosition position);
        if (found)
        {
            leaf.ValueAt(position).Release(store);
        }
        else
        {
            state.Keys++;
        }

        if (!editor.TryPut(leaf, key, stored, found, position))
        {
            balancer.PutInFullLeaf(key, stored);
        }

        store.EndChange();
    }

    public bool Delete(ReadOnlySpan<byte> key)
    {
        store.BeginChange();
        bool deleted = state.Height > 0 && DeleteFrom(path.Descend(key), key);
        store.EndChange();
        return deleted;
    }

    // The tree is whole after each batch, so a refused pair leaves the ones before it in place.
    public void BulkLoad(SortedPairs pairs)
    {
        Span<byte> reference = stackalloc byte[OverflowChain.ReferenceSize];
        while (pairs.HasPair)
        {
            store.BeginChange();
            FindOrPlantLeaf(pairs.Key);
            EntryList entries = balancer.UnpackLeaf();
            long room = entries.ByteCount + (BulkBatch * store.Capacity);
            for (; pairs.HasPair && room > 0; pairs.Advance())
            {
                entries.Add(pairs.Key, StoredValue.For(store, pairs.Key.Length, pairs.Value, reference));
                room -= pairs.Key.Length + pairs.Value.Length;
                state.Keys++;
            }

            balancer.WriteFullLeaves();
            store.EndChange();
        }

        pairs.ThrowIfRefused();
    }

    private int FindOrPlantLeaf(ReadOnlySpan<byte> key)
    {
        if (state.Height == 0)
        {
            balancer.AddLevel();
        }

        return path.Descend(key);
    }

    private bool DeleteFrom(int number, ReadOnlySpan<byte> key)
    {
        if (!path.Read(0).Locate(key, out KeyPosition position))
        {
            return false;
        }

        var leaf = new SortedBlock(store.Edit(number));
        leaf.ValueAt(position).Release(store);
        editor.Remove(leaf, position);
        state.Keys--;
        balancer.Shrink(leaf, key);
        return true;
    }
}
