package dev.platter.model;

/**
 * What INQUIRY says of the drive.
 *
 * @param scsiVersion the VERSION field
 */
public record ScsiIdentity(
    @Key(name = "vendor", max = 8, otherwise = "'PLATTER'", fixed = true) String vendor,
    @Key(name = "product", max = 16, otherwise = "'GENERIC DISK'", fixed = true) String product,
    @Key(name = "revision", max = 4, otherwise = "'0001'", fixed = true) String revision,
    @Key(name = "serial-length", min = 8, max = 16, otherwise = "16", fixed = true)
        int serialLength,
    @Key(name = "scsi-version", min = 3, max = 7, otherwise = "7") int scsiVersion) {}
