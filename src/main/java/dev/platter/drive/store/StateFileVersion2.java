package dev.platter.drive.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.platter.drive.defect.BadBlock;
import dev.platter.drive.defect.DefectExtent;
import dev.platter.drive.defect.DefectList;
import dev.platter.drive.defect.DefectTables;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.defect.Heads;
import dev.platter.drive.defect.RetiredSectors;
import dev.platter.drive.state.AtaSettings;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.FormatRecord;
import dev.platter.drive.state.Protection;
import dev.platter.drive.state.Registrations;
import dev.platter.drive.state.SanitizeRecord;
import dev.platter.model.key.HexBytes;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The content of {@code state.json} in format versions 1 and 2.
 *
 * @param badBlocks true for a marked block, false for wrong check bytes
 */
record StateFileVersion2(
    String serial,
    long bytes,
    int spares,
    boolean lazyFill,
    Capacity capacity,
    Protection protection,
    boolean formatCorrupt,
    String lazyPattern,
    @Nullable FormatRecord lastFormat,
    long poweredSeconds,
    List<DefectExtent> primary,
    boolean primarySlipped,
    List<DefectExtent> grown,
    Set<DefectList> unreadableLists,
    List<Flaw> flaws,
    Map<Long, Boolean> badBlocks,
    List<RetiredSectors.Entry> remnants,
    Map<String, HexBytes> savedPages,
    int factoryDefects,
    @Nullable SanitizeRecord erasure,
    Registrations registrations,
    AtaSettings ata) {

  static StateFile read(byte[] json, int version) throws IOException {
    ObjectMapper mapper = StoredJson.MAPPER;
    // Straight into the records: a tree of a large file would take far more memory.
    if (version == 2) {
      return mapper.readValue(json, StateFileVersion2.class).converted();
    }
    JsonNode tree = mapper.readTree(json);
    if (tree instanceof ObjectNode state) {
      state.putIfAbsent("factoryDefects", state.numberNode(state.path("primary").size()));
      state.putIfAbsent("erasure", state.nullNode());
      state.putIfAbsent("registrations", mapper.valueToTree(Registrations.NONE));
      state.putIfAbsent("ata", mapper.valueToTree(AtaSettings.FACTORY));
    }
    return mapper.treeToValue(tree, StateFileVersion2.class).converted();
  }

  private StateFile converted() {
    Map<Long, BadBlock> bad = new HashMap<>();
    badBlocks.forEach(
        (lba, marked) -> bad.put(lba, marked ? BadBlock.MARKED : BadBlock.WRONG_CHECK_BYTES));
    return new StateFile(
        new FlatState(
                serial,
                bytes,
                spares,
                factoryDefects,
                lazyFill,
                capacity,
                protection,
                formatCorrupt,
                lazyPattern,
                lastFormat,
                unreadableLists,
                savedPages,
                erasure,
                registrations,
                ata,
                /* physicalBlockSize= */ 0,
                /* alignmentOffset= */ 0,
                /* requested= */ null,
                /* writeRequired= */ false,
                /* givenSerial= */ "",
                /* givenName= */ "",
                /* identifier= */ "",
                /* zones= */ null,
                /* damagedZones= */ Map.of(),
                /* unwrittenPattern= */ "",
                Heads.SOUND,
                /* revision= */ "",
                /* deferredRevision= */ "")
            .converted(),
        poweredSeconds,
        new DefectTables(primary, primarySlipped, grown, flaws, bad, remnants));
  }
}
