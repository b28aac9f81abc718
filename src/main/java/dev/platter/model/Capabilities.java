package dev.platter.model;

import dev.platter.model.key.HexBytes;
import dev.platter.model.key.Key;
import java.util.List;

/**
 * The commands and pages that the drive has. One that Platter does not implement is never offered.
 *
 * @param serviceActions for the opcodes that several commands share: each with its service action
 * @param modePages page codes, each followed by a byte for its subpage if it has one
 * @param logPages likewise
 * @param writeUncorrectable WR_UNCOR in WRITE LONG
 * @param vpdData whole pages that Platter does not make itself
 * @param senseLength of sense data in the fixed format
 * @param allSenseDescriptors sense data in the descriptor format always has the same seven
 * @param queueDepth the commands that its task set takes, of all initiators together
 */
public record Capabilities(
    @Key(
            name = "commands",
            isCode = true,
            max = 255,
            minItems = 1,
            otherwise =
                """
            [0x00, 0x03, 0x04, 0x07, 0x08, 0x0A, 0x12, 0x15, 0x16, 0x17, 0x1A, 0x1B, 0x1D, 0x25, 0x28,
             0x2A, 0x2E, 0x2F, 0x34, 0x35, 0x37, 0x38, 0x3B, 0x3C, 0x3E, 0x3F, 0x41, 0x42, 0x48, 0x4C,
             0x4D, 0x55, 0x56, 0x57, 0x5A, 0x5E, 0x5F, 0x7F, 0x88, 0x89, 0x8A, 0x8B, 0x8E, 0x8F, 0x90,
             0x91, 0x93, 0x9B, 0x9C, 0x9E, 0x9F, 0xA0, 0xA3, 0xA8, 0xAA, 0xAE, 0xAF, 0xB7]
            """)
        List<Integer> commands,
    @Key(
            name = "service-actions",
            isCode = true,
            max = 0xFFFF,
            otherwise = "[0x7F09, 0x7F0A, 0x7F0B, 0x9E10, 0x9E11, 0x9E12, 0x9F11, 0xA30C]")
        List<Integer> serviceActions,
    @Key(
            name = "vpd-pages",
            isCode = true,
            max = 255,
            otherwise = "[0x80, 0x83, 0x86, 0xB0, 0xB1, 0xB2, 0xB8]")
        List<Integer> vpdPages,
    @Key(
            name = "mode-pages",
            isCode = true,
            max = 0x3FFF,
            otherwise = "[0x01, 0x08, 0x0A, 0x1C, 0x1C01]")
        List<Integer> modePages,
    @Key(
            name = "log-pages",
            isCode = true,
            min = 1,
            max = 0x3FFF,
            otherwise = "[0x02, 0x03, 0x05, 0x06, 0x08, 0x0D, 0x0E, 0x10, 0x15, 0x1501, 0x2F]")
        List<Integer> logPages,
    @Key(name = "sanitize-kinds", otherwise = "['overwrite', 'block-erase', 'crypto-erase']")
        List<SanitizeKind> sanitizeKinds,
    @Key(name = "descriptor-sense", otherwise = "true") boolean descriptorSense,
    @Key(name = "write-uncorrectable", otherwise = "true") boolean writeUncorrectable,
    @Key(name = "vpd-data", max = 1024, otherwise = "[]") List<HexBytes> vpdData,
    @Key(name = "provisioning", otherwise = "'thin'") Provisioning provisioning,
    @Key(name = "sense-length", min = 18, max = 96, otherwise = "18") int senseLength,
    @Key(name = "all-sense-descriptors", otherwise = "false") boolean allSenseDescriptors,
    @Key(name = "microcode-download", otherwise = "false") boolean microcodeDownload,
    @Key(name = "queue-depth", min = 1, max = 4096, otherwise = "1024") int queueDepth) {
  /** What VPD page B2h says. A drive that is thin and lacks UNMAP has no such page. */
  public enum Provisioning {
    FULL,
    RESOURCE,
    THIN
  }

  /** The service actions of SANITIZE that destroy data. */
  public enum SanitizeKind {
    OVERWRITE,
    BLOCK_ERASE,
    CRYPTO_ERASE
  }
}
