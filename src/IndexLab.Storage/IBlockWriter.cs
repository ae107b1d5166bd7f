namespace IndexLab.Storage;

/// <summary>The half of an engine that changes its blocks.</summary>
internal interface IBlockWriter
{
    void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value);

    bool Delete(ReadOnlySpan<byte> key);

    /// <summary>The bucket or leaf that a key would go to now, or 0, found without reading it.</summary>
    int LeafOf(ReadOnlySpan<byte> key);
}

/// <summary>A writer of sorted leaves, which can take many keys in one pass over a leaf.</summary>
internal interface IMergingWriter : IBlockWriter
{
    /// <summary>False if its settings need the keys one at a time.</summary>
    bool Merges => true;

    /// <summary>Puts pairs whose keys strictly ascend.</summary>
    void Merge(ICursor sorted);
}
