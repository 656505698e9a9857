namespace Limen;

/// <summary>The rows of the paper's table of defender's strategies.</summary>
public enum EquilibriumForm
{
    /// <summary>Equal weight above s, and the rest on never flagging.</summary>
    TypeI,

    /// <summary>Equal weight above s, and the rest on s.</summary>
    TypeII,

    /// <summary>Both rows at once: equal weight above s, with nothing left over.</summary>
    Both,
}
