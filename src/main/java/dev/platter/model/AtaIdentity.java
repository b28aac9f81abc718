package dev.platter.model;

import dev.platter.model.key.Key;
import java.util.List;

/**
 * What IDENTIFY DEVICE says of a SATA drive.
 *
 * @param present whether it is one, behind a translation layer
 * @param masterPassword the factory's
 * @param companyId in the world wide name
 * @param enabled those of the features that the host can switch which are on at power-up
 * @param transportVersion word 222, and {@code transportRevision} word 223
 * @param generation the highest of SATA's, and {@code linkGeneration} that in use; zero hides it
 * @param eraseMinutes at the native size; zero for no more than a format takes
 * @param translator the vendor, product and revision in VPD page 89h
 */
public record AtaIdentity(
    @Key(name = "ata", otherwise = "false", fixed = true) boolean present,
    @Key(name = "ata-model", max = 40, otherwise = "'PLATTER GENERIC DISK'", fixed = true)
        String model,
    @Key(name = "ata-firmware", max = 8, otherwise = "'0001'", fixed = true) String firmware,
    @Key(name = "ata-minor-version", isCode = true, max = 0xFFFF, otherwise = "0") int minorVersion,
    @Key(name = "ata-master-password", max = 32, otherwise = "'PLATTER'", fixed = true)
        String masterPassword,
    @Key(name = "ata-company-id", isCode = true, max = 0xFFFFFF, otherwise = "0", fixed = true)
        int companyId,
    @Key(name = "ata-major-version", isCode = true, max = 0xFFFF, otherwise = "0x01F0")
        int majorVersion,
    @Key(name = "ata-transport-version", isCode = true, max = 0xFFFF, otherwise = "0x101F")
        int transportVersion,
    @Key(name = "ata-transport-revision", isCode = true, max = 0xFFFF, otherwise = "0")
        int transportRevision,
    @Key(name = "sata-generation", max = 3, otherwise = "3") int generation,
    @Key(name = "sata-link-generation", max = 3, otherwise = "0") int linkGeneration,
    @Key(name = "ata-oem-id", max = 8, otherwise = "''") String oemId,
    @Key(name = "ata-cache-size", isSize = true, max = 0xFFFE * 512, otherwise = "0") int cacheSize,
    @Key(
            name = "ata-features",
            otherwise =
                """
    ['smart', 'security', 'write-cache', 'hpa', 'lba48', 'dco', 'smart-error-log', 'smart-self-test',
     'general-purpose-logs', 'fua', 'world-wide-name', 'write-uncorrectable', 'format-unit']
    """)
        List<AtaFeature> features,
    @Key(name = "ata-enabled", otherwise = "['look-ahead', 'settings-preservation']")
        List<AtaFeature> enabled,
    @Key(name = "apm-level", min = 1, max = 254, otherwise = "254") int apmLevel,
    @Key(name = "aam-levels", max = 254, minItems = 2, maxItems = 2, otherwise = "[254, 128]")
        List<Integer> aamLevels,
    @Key(name = "ata-erase-minutes", max = 65534, otherwise = "0") int eraseMinutes,
    @Key(name = "ata-erase-needs-password", otherwise = "true") boolean eraseNeedsPassword,
    @Key(name = "sat-name", max = 28, otherwise = "'PLATTER SAT LAYER       0001'")
        String translator) {}
