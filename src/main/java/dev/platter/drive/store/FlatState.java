package dev.platter.drive.store;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonNode;
import dev.platter.drive.defect.AdvancedFormat;
import dev.platter.drive.defect.DefectList;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.defect.Heads;
import dev.platter.drive.state.AtaSettings;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.Construction;
import dev.platter.drive.state.Corruption;
import dev.platter.drive.state.DriveIdentity;
import dev.platter.drive.state.DriveState;
import dev.platter.drive.state.FormatRecord;
import dev.platter.drive.state.MediumFormat;
import dev.platter.drive.state.Protection;
import dev.platter.drive.state.Registrations;
import dev.platter.drive.state.Revisions;
import dev.platter.drive.state.SanitizeRecord;
import dev.platter.drive.state.ZoneLayout;
import dev.platter.drive.state.ZoneState;
import dev.platter.image.Added;
import dev.platter.model.key.HexBytes;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The state of a drive as format versions 3 and 4 have it. The parts of {@link DriveState} say what
 * each field means.
 */
record FlatState(
    String serial,
    long bytes,
    int spares,
    int factoryDefects,
    boolean lazyFill,
    Capacity capacity,
    Protection protection,
    boolean formatCorrupt,
    String lazyPattern,
    @Nullable FormatRecord lastFormat,
    Set<DefectList> unreadableLists,
    Map<String, HexBytes> savedPages,
    @Nullable SanitizeRecord erasure,
    Registrations registrations,
    AtaSettings ata,
    @Added int physicalBlockSize,
    @Added int alignmentOffset,
    @Added @Nullable Capacity requested,
    @Added boolean writeRequired,
    @Added String givenSerial,
    @Added String givenName,
    @Added String identifier,
    @Added @Nullable ZoneLayout zones,
    @Added Map<Integer, Flaw.Kind> damagedZones,
    @Added String unwrittenPattern,
    @Added @Nullable Heads heads,
    @Added String revision,
    @Added String deferredRevision) {
  /**
   * Goes by the shape, since a migration that was cut short leaves the new one under an old
   * version.
   */
  static final class EitherShape extends JsonDeserializer<DriveState> {
    @Override
    public DriveState deserialize(JsonParser parser, DeserializationContext context)
        throws IOException {
      JsonNode tree = context.readTree(parser);
      return tree.has("serial")
          ? context.readTreeAsValue(tree, FlatState.class).converted()
          : context.readTreeAsValue(tree, DriveState.class);
    }
  }

  DriveState converted() {
    return new DriveState(
        new DriveIdentity(serial, givenSerial, new HexBytes(givenName), new HexBytes(identifier)),
        new Construction(
            bytes,
            spares,
            factoryDefects,
            new AdvancedFormat(physicalBlockSize, alignmentOffset),
            lazyFill),
        new MediumFormat(
            capacity,
            protection,
            new HexBytes(zones == null ? lazyPattern : unwrittenPattern),
            writeRequired),
        lastFormat,
        formatCorrupt ? new Corruption(requested) : null,
        erasure,
        zones == null ? null : zoneState(zones),
        Objects.requireNonNullElse(heads, Heads.SOUND),
        new Revisions(revision, deferredRevision),
        unreadableLists,
        savedPages,
        registrations,
        ata);
  }

  /**
   * It does not say who made a zone read-only. Beside a head that cannot write, that is taken to be
   * the drive.
   */
  private ZoneState zoneState(ZoneLayout layout) {
    Map<Integer, Flaw.Kind> damaged = new HashMap<>(damagedZones);
    Set<Integer> failed =
        damaged.keySet().stream()
            .filter(
                zone ->
                    heads != null && heads.hasFailed() && damaged.get(zone) == Flaw.Kind.UNWRITABLE)
            .collect(Collectors.toSet());
    damaged.keySet().removeAll(failed);
    return new ZoneState(layout, damaged, failed);
  }
}
