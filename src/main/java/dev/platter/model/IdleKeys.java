package dev.platter.model;

import dev.platter.model.key.Key;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Finds the keys that would do nothing in a model, so that a user's are refused and not ignored.
 */
final class IdleKeys {
  private static final int BLOCK_LIMITS = 0xB0;

  /** The pages that Platter makes for any drive, and the keys that shape each. */
  private static final Map<Integer, String> OWN_PAGES =
      Map.of(
          0x80,
          "serial-number and serial-width",
          0x83,
          "world-wide-name and sas-ports",
          0x86,
          "protection-types and write-uncorrectable",
          0x88,
          "sas-ports",
          0x8A,
          "power-conditions",
          BLOCK_LIMITS,
          "max-transfer, optimal-transfer, optimal-granularity and the others near them",
          0xB1,
          "rpm and form-factor",
          0xB4,
          "block-sizes",
          0xB8,
          "presets");

  private IdleKeys() {}

  /** Why the key has no effect, and the cure; null if it has one. */
  static @Nullable String complaintAbout(String key, Model model) {
    if (key.equals("vpd-data")) {
      return model.capabilities().vpdData().stream()
          .map(page -> complaintAboutPage(Byte.toUnsignedInt(page.bytes()[1]), model))
          .filter(Objects::nonNull)
          .findFirst()
          .orElse(null);
    }
    if (Arrays.stream(BlockLimits.class.getRecordComponents())
        .noneMatch(each -> each.getAnnotation(Key.class).name().equals(key))) {
      return null;
    }
    if (key.startsWith("lbp")) {
      return model.mayBeThin()
          ? null
          : "the model cannot unmap; that needs 0x42 among its commands, and no zones";
    }
    boolean hasItsCommand =
        switch (key) {
          case "max-prefetch" -> model.offers(0x34) || model.offers(0x90);
          case "max-compare-and-write" -> model.offers(0x89);
          case "max-write-same", "wsnz" -> model.offers(0x41) || model.offers(0x93);
          case "max-unmap", "max-unmap-descriptors" -> model.offers(0x42);
          case "unmap-granularity", "unmap-alignment" -> model.isThin();
          default -> !key.contains("atomic") || model.offers(0x9C);
        };
    if (!hasItsCommand) {
      return "the model lacks the command that this is about; leave it out, or add that to commands";
    }
    if (key.equals("max-atomic-with-boundary") && model.limits().maxAtomicBoundary() == 0) {
      return "it needs max-atomic-boundary too";
    }
    return model.capabilities().vpdPages().contains(BLOCK_LIMITS)
        ? null
        : "the model has no page that could report it; add 0xB0 to vpd-pages";
  }

  private static @Nullable String complaintAboutPage(int code, Model model) {
    String keys =
        switch (code) {
          case 0x89 -> model.ata().present() ? "those that start with ata" : null;
          case 0xB2 ->
              model.isThin()
                      || model.capabilities().provisioning() != Capabilities.Provisioning.THIN
                  ? "provisioning, lbpu, lbpws and lbpws10"
                  : null;
          case 0xB6 -> model.isHostManaged() ? "max-open-zones and urswrz" : null;
          case 0xB9 -> model.mechanics().timing().actuators() > 1 ? "actuators" : null;
          default -> OWN_PAGES.get(code);
        };
    return keys == null
        ? null
        : "Platter makes page %02Xh itself; use the keys %s, or a fault rule with page and reply"
            .formatted(code, keys);
  }
}
