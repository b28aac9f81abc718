package dev.platter.drive.state;

import dev.platter.input.Checks;

/**
 * What an ATA drive keeps through a power cycle.
 *
 * @param userPassword its SHA-256 digest in hex; empty while security is off
 * @param masterPassword likewise; empty for the factory's
 * @param overlayBlocks the size that a Device Configuration Overlay has set; zero for none
 */
public record AtaSettings(
    String userPassword,
    boolean maximumSecurity,
    String masterPassword,
    int masterRevision,
    long overlayBlocks,
    boolean smartEnabled) {
  static final AtaSettings FACTORY = new AtaSettings("", false, "", 0xFFFE, 0, true);

  public AtaSettings {
    Checks.requireHex(userPassword, 32);
    Checks.requireHex(masterPassword, 32);
    Checks.require(overlayBlocks >= 0, "the overlay is out of range");
  }

  public AtaSettings withUserPassword(String digest, boolean maximum) {
    return new AtaSettings(
        digest, maximum, masterPassword, masterRevision, overlayBlocks, smartEnabled);
  }

  public AtaSettings withMasterPassword(String digest, int revision) {
    return new AtaSettings(
        userPassword, maximumSecurity, digest, revision, overlayBlocks, smartEnabled);
  }

  public AtaSettings withOverlay(long blocks) {
    return new AtaSettings(
        userPassword, maximumSecurity, masterPassword, masterRevision, blocks, smartEnabled);
  }

  public AtaSettings withSmart(boolean enabled) {
    return new AtaSettings(
        userPassword, maximumSecurity, masterPassword, masterRevision, overlayBlocks, enabled);
  }
}
