package dev.waybill.format.manifest;

import dev.waybill.hash.Md5;

/** A metadata or properties file on the drive. Its path has the form of a FilePath. */
public record HashedPath(String path, Md5 hash) {}
