namespace IndexLab.Engines;

/// <summary>Sorted entries with their keys written out, for the slow paths that split, merge or repack blocks.</summary>
internal sealed class EntryList
{
    private byte[] bytes = new byte[1024];
    private Entry[] entries = new Entry[64];

    public int Count { get; private set; }

    /// <summary>The bytes of all keys and values added since <see cref="Clear"/>.</summary>
    public int ByteCount { get; private set; }

    public ReadOnlySpan<byte> Key(int index) => bytes.AsSpan(entries[index].Offset, entries[index].KeyLength);

    public StoredValue Value(int index)
    {
        ref Entry entry = ref entries[index];
        return new StoredValue(bytes.AsSpan(entry.Offset + entry.KeyLength, entry.ValueLength), entry.IsOverflow);
    }

    /// <summary>How many leading bytes a key has in common with the one before it.</summary>
    public int Shared(int index) => entries[index].Shared;

    /// <summary>The length of the prefix that the keys from <paramref name="from"/> up to <paramref name="to"/> share.</summary>
    public int CommonPrefix(int from, int to) => Key(from).CommonPrefixLength(Key(to - 1));

    public void Clear() => Count = ByteCount = 0;

    /// <summary>Appends an entry whose key comes after all the others.</summary>
    public void Add(ReadOnlySpan<byte> key, StoredValue value) =>
        Append(key, value, Count == 0 ? 0 : key.CommonPrefixLength(Key(Count - 1)));

    /// <summary>Appends an entry whose key is known to share <paramref name="shared"/> bytes with the last.</summary>
    public void Append(ReadOnlySpan<byte> key, StoredValue value, int shared)
    {
        int end = ByteCount + key.Length + value.Bytes.Length;
        if (end > bytes.Length)
        {
            Array.Resize(ref bytes, 2 * end);
        }

        if (Count == entries.Length)
        {
            Array.Resize(ref entries, 2 * Count);
        }

        key.CopyTo(bytes.AsSpan(ByteCount));
        value.Bytes.CopyTo(bytes.AsSpan(ByteCount + key.Length));
        entries[Count++] = new Entry(ByteCount, key.Length, value.Bytes.Length, value.IsOverflow) { Shared = shared };
        ByteCount = end;
    }

    /// <summary>Puts an entry in its place in the order, over any with the same key.</summary>
    public void Set(ReadOnlySpan<byte> key, StoredValue value)
    {
        int index = IndexAtOrAfter(key);
        if (index < Count && Key(index).SequenceEqual(key))
        {
            RemoveAt(index);
        }

        Append(key, value, 0);
        Entry added = entries[Count - 1];
        Array.Copy(entries, index, entries, index + 1, Count - 1 - index);
        entries[index] = added;
        Relink(index);
        Relink(index + 1);
    }

    public void RemoveAt(int index)
    {
        Array.Copy(entries, index + 1, entries, index, --Count - index);
        Relink(index);
    }

    public int IndexAtOrAfter(ReadOnlySpan<byte> key)
    {
        (int low, int high) = (0, Count);
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = Key(middle).SequenceCompareTo(key) < 0 ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private void Relink(int index)
    {
        if (index < Count)
        {
            entries[index].Shared = index == 0 ? 0 : Key(index).CommonPrefixLength(Key(index - 1));
        }
    }

    private record struct Entry(int Offset, int KeyLength, int ValueLength, bool IsOverflow)
    {
        public int Shared { get; set; }
    }
}
