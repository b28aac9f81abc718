package dev.platter.model;

import dev.platter.model.key.Key;
import java.util.List;
import java.util.Set;

/** The identity, geometry, limits and habits of a kind of drive, as its TOML file gives them. */
public record Model(
    @Key(name = "name", max = 64, otherwise = "'generic'", fixed = true) String name,
    ScsiIdentity identity,
    Mechanics mechanics,
    Capabilities capabilities,
    BlockLimits limits,
    ProtectionSupport protection,
    FormatRules format,
    ModeRules mode,
    ReassignRules reassign,
    AtaIdentity ata,
    SmartData smart,
    Wear wear,
    ModelFile file) {

  private static final Set<Integer> SHARED_OPCODES = Set.of(0x7F, 0x9E, 0x9F, 0xA3, 0xA4);

  /** The translation layer does not have them. */
  private static final Set<Integer> DEPOPULATION = Set.of(0x9E17, 0x9E18, 0x9E19);

  /** They would write a zone without regard to its pointer, or name a drive of another type. */
  private static final Set<Integer> NOT_WITH_ZONES =
      Set.of(0x38, 0x3F, 0x42, 0x83, 0x84, 0x89, 0x8B, 0x9C, 0x9F);

  private static final int UNMAP = 0x42;

  public boolean offers(int opcode) {
    return lists(opcode) && (opcode != UNMAP || limits.lbpu());
  }

  /** Whether it can deallocate blocks, by any command. */
  public boolean isThin() {
    return lists(UNMAP) && (limits.lbpu() || unmapsBy(0x93) || unmapsBy(0x41));
  }

  /** Whether WRITE SAME(10) or (16) takes the UNMAP bit. */
  public boolean unmapsBy(int opcode) {
    return lists(UNMAP) && lists(opcode) && (opcode == 0x41 ? limits.lbpws10() : limits.lbpws());
  }

  /**
   * With keys changed by words such as {@code rpm=5400}. A mistake is an IllegalArgumentException.
   */
  public Model with(List<String> settings) {
    return settings.isEmpty() ? this : ModelReader.change(this, settings);
  }

  /** Whether UNMAP is among its commands, which the keys lbpu, lbpws and lbpws10 then refine. */
  boolean mayBeThin() {
    return lists(UNMAP);
  }

  private boolean lists(int opcode) {
    return capabilities.commands().contains(opcode)
        && !(isHostManaged() && NOT_WITH_ZONES.contains(opcode));
  }

  public boolean isHostManaged() {
    return mechanics.zoning().hostManaged();
  }

  public boolean offers(int opcode, int serviceAction) {
    return offers(opcode)
        && !(ata.present() && DEPOPULATION.contains(opcode << 8 | serviceAction))
        && (!SHARED_OPCODES.contains(opcode)
            || capabilities.serviceActions().contains(opcode << 8 | serviceAction));
  }

  /**
   * This model with some of another's values: those that are {@link Key#fixed}, and those named.
   */
  public Model keeping(Model other, Set<String> keys) {
    return ModelReader.merge(this, other, keys);
  }
}
