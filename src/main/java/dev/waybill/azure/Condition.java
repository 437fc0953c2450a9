package dev.waybill.azure;

import com.azure.storage.blob.models.BlobRequestConditions;
import org.jspecify.annotations.Nullable;

/** What must be true of a blob for a request to take effect. See {@link ServiceFailure#isConditionUnmet}. */
public final class Condition {
    public static final Condition ALWAYS = new Condition(null, null);
    public static final Condition IF_ABSENT = new Condition(null, "*");

    final @Nullable String ifMatch;
    final @Nullable String ifNoneMatch;

    private Condition(@Nullable String ifMatch, @Nullable String ifNoneMatch) {
        this.ifMatch = ifMatch;
        this.ifNoneMatch = ifNoneMatch;
    }

    public static Condition ifUnchanged(String etag) {
        return new Condition('"' + unquote(etag) + '"', null);
    }

    /** Headers quote an ETag and listings do not. */
    static String unquote(String etag) {
        return etag.replace("\"", "");
    }

    BlobRequestConditions forSdk() {
        return new BlobRequestConditions().setIfMatch(ifMatch).setIfNoneMatch(ifNoneMatch);
    }
}
