package dev.platter.model;

import dev.platter.model.key.Key;

/** What REASSIGN BLOCKS takes, and how the drive says that it has no spare left. */
public record ReassignRules(
    @Key(name = "max-reassign-blocks", min = 1, max = 65536, otherwise = "65536") int maxBlocks,
    @Key(name = "reassign-long-lba", otherwise = "true") boolean longLba,
    @Key(name = "no-spares-key", otherwise = "'hardware-error'") SenseKey noSparesKey) {

  /** The keys that drives use for it. */
  public enum SenseKey {
    HARDWARE_ERROR,
    MEDIUM_ERROR
  }
}
