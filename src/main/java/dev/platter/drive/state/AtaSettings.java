package dev.platter.drive.state;

import dev.platter.image.Added;
import dev.platter.input.Checks;
import java.util.HashMap;
import java.util.Map;

/**
 * What an ATA drive keeps through a power cycle.
 *
 * @param userPassword its SHA-256 digest in hex; empty while security is off
 * @param masterPassword likewise; empty for the factory's
 * @param overlayBlocks the size that a Device Configuration Overlay has set; zero for none
 * @param saved those that a host has set
 */
public record AtaSettings(
    String userPassword,
    boolean maximumSecurity,
    String masterPassword,
    int masterRevision,
    long overlayBlocks,
    boolean smartEnabled,
    @Added Map<Setting, Long> saved) {
  public static final AtaSettings FACTORY =
      new AtaSettings("", false, "", 0xFFFE, 0, true, Map.of());

  /** The settings that are one number each, where a switch is 0 or 1. */
  public enum Setting {
    ATTRIBUTE_AUTOSAVE,
    AUTOMATIC_OFFLINE,
    POWER_UP_IN_STANDBY,
    EPC,
    /** In tenths of a second, doubled, and plus one if it is enabled. Likewise the next four. */
    IDLE_A,
    IDLE_B,
    IDLE_C,
    STANDBY_Y,
    STANDBY_Z,
    /** The states of SCT's features. */
    WRITE_CACHE_CONTROL,
    WRITE_REORDERING,
    LOGGING_INTERVAL,
    READ_RECOVERY,
    WRITE_RECOVERY,
    /** A sanitize operation has begun, and none has been abandoned since. */
    SANITIZED,
    /** The bits of the overlay's words 1, 2, 7 and 8 that the host has cleared. */
    OVERLAY_REMOVALS
  }

  public AtaSettings {
    saved = Map.copyOf(saved);
    Checks.requireHex(userPassword, 32);
    Checks.requireHex(masterPassword, 32);
    Checks.require(overlayBlocks >= 0, "the overlay is out of range");
    Checks.require(
        saved.entrySet().stream()
            .allMatch(
                each -> each.getKey() == Setting.OVERLAY_REMOVALS || each.getValue() >>> 33 == 0),
        "an ATA setting is out of range");
  }

  public long get(Setting setting, long factory) {
    return saved.getOrDefault(setting, factory);
  }

  public boolean isOn(Setting setting, boolean factory) {
    return get(setting, factory ? 1 : 0) != 0;
  }

  public AtaSettings with(Setting setting, long value) {
    Map<Setting, Long> next = new HashMap<>(saved);
    next.put(setting, value);
    return new AtaSettings(
        userPassword,
        maximumSecurity,
        masterPassword,
        masterRevision,
        overlayBlocks,
        smartEnabled,
        next);
  }

  public AtaSettings withUserPassword(String digest, boolean maximum) {
    return new AtaSettings(
        digest, maximum, masterPassword, masterRevision, overlayBlocks, smartEnabled, saved);
  }

  public AtaSettings withMasterPassword(String digest, int revision) {
    return new AtaSettings(
        userPassword, maximumSecurity, digest, revision, overlayBlocks, smartEnabled, saved);
  }

  public AtaSettings withOverlay(long blocks) {
    return new AtaSettings(
        userPassword, maximumSecurity, masterPassword, masterRevision, blocks, smartEnabled, saved);
  }

  public AtaSettings withSmart(boolean enabled) {
    return new AtaSettings(
        userPassword,
        maximumSecurity,
        masterPassword,
        masterRevision,
        overlayBlocks,
        enabled,
        saved);
  }
}
