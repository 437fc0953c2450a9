package dev.waybill.format.manifest;

/**
 * A rule that a manifest breaks.
 *
 * @param code stable, for scripts
 * @param isError false for what is unusual, but not against the specification
 */
public record Problem(int line, String code, boolean isError, String message) {}
