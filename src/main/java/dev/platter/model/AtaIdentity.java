package dev.platter.model;

/**
 * What IDENTIFY DEVICE says of a SATA drive.
 *
 * @param present whether it is one, behind a translation layer
 * @param masterPassword the factory's
 * @param companyId in the world wide name
 */
public record AtaIdentity(
    @Key(name = "ata", otherwise = "false", fixed = true) boolean present,
    @Key(name = "ata-model", max = 40, otherwise = "'PLATTER GENERIC DISK'", fixed = true)
        String model,
    @Key(name = "ata-firmware", max = 8, otherwise = "'0001'", fixed = true) String firmware,
    @Key(name = "ata-minor-version", max = 0xFFFF, otherwise = "0") int minorVersion,
    @Key(name = "ata-master-password", max = 32, otherwise = "'PLATTER'", fixed = true)
        String masterPassword,
    @Key(name = "ata-company-id", max = 0xFFFFFF, otherwise = "0", fixed = true) int companyId) {}
