/* A PKCS#11 module that passes each call to SoftHSM2, but for one habit of other tokens.
 *
 * The file `habit` in the working folder names it, and may change at any time. What the tests want
 * to count goes to the file `calls`.
 */
#include <dlfcn.h>
#include <p11-kit/pkcs11.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define PIN "4711"
#define OTHER_SLOT 0x7fffffffUL
#define LONGEST_MESSAGE 2019
#define SIGNATURES_PER_SESSION 40

static CK_FUNCTION_LIST real, front;
static CK_SLOT_ID slot_in_use;
static atomic_bool is_running, is_wedged;
static atomic_int signatures, sessions, signers;
static pthread_t keeper;
static CK_BYTE parts[LONGEST_MESSAGE];
static CK_ULONG parts_length;

static bool has(const char *habit) {
    char named[64] = "";
    FILE *file = fopen("habit", "r");
    if (!file) return false;
    bool is_named = fgets(named, sizeof named, file) && strcmp(named, habit) == 0;
    fclose(file);
    return is_named;
}

static void record(const char *call) {
    FILE *file = fopen("calls", "a");
    fprintf(file, "%s\n", call);
    fclose(file);
}

static void *keep_alive(void *nothing) {
    while (is_running) usleep(10);
    return nothing;
}

static CK_RV initialize(void *arguments) {
    CK_RV result = real.C_Initialize(arguments);
    if (result != CKR_OK) return result;
    record("initialize");
    if (has("keeps a thread")) {
        is_running = true;
        pthread_create(&keeper, NULL, keep_alive, NULL);
    }
    return CKR_OK;
}

static CK_RV finalize(void *reserved) {
    record("finalize");
    if (atomic_exchange(&is_running, false)) pthread_join(keeper, NULL);
    is_wedged = false;
    return real.C_Finalize(reserved);
}

static CK_RV get_slot_list(CK_BBOOL with_token, CK_SLOT_ID *slots, CK_ULONG *count) {
    if (has("unplugged")) {
        *count = 0;
        return CKR_OK;
    }
    if (!has("beside a stranger") && !has("beside a broken token"))
        return real.C_GetSlotList(with_token, slots, count);
    if (slots) {
        *slots++ = OTHER_SLOT;
        --*count;
    }
    CK_RV result = real.C_GetSlotList(with_token, slots, count);
    ++*count;
    return result;
}

static CK_RV get_token_info(CK_SLOT_ID slot, CK_TOKEN_INFO *info) {
    if (slot == OTHER_SLOT)
        return has("beside a stranger") ? CKR_TOKEN_NOT_RECOGNIZED : CKR_DEVICE_ERROR;
    CK_RV result = real.C_GetTokenInfo(slot, info);
    if (has("PIN pad")) info->flags |= CKF_PROTECTED_AUTHENTICATION_PATH;
    if (has("no login") || has("login for some keys")) info->flags &= ~CKF_LOGIN_REQUIRED;
    if (has("last try")) info->flags |= CKF_USER_PIN_FINAL_TRY;
    if (has("another token")) info->serialNumber[0] = '#';
    return result;
}

static CK_RV type_pin(CK_SESSION_HANDLE session, CK_USER_TYPE user) {
    return real.C_Login(session, user, (CK_BYTE *)PIN, strlen(PIN));
}

static CK_RV open_session(CK_SLOT_ID slot, CK_FLAGS flags, void *context, CK_NOTIFY notify,
                          CK_SESSION_HANDLE *session) {
    if (is_wedged) return CKR_DEVICE_ERROR;
    if (has("one session") && sessions > 0) return CKR_SESSION_COUNT;
    CK_RV result = real.C_OpenSession(slot_in_use = slot, flags, context, notify, session);
    if (result != CKR_OK) return result;
    sessions++;
    if (has("no login")) type_pin(*session, CKU_USER);
    return CKR_OK;
}

static CK_RV close_session(CK_SESSION_HANDLE session) {
    sessions--;
    return real.C_CloseSession(session);
}

static CK_RV login(CK_SESSION_HANDLE session, CK_USER_TYPE user, CK_BYTE *pin, CK_ULONG length) {
    record(user == CKU_CONTEXT_SPECIFIC ? "login for one use" : "login");
    if (has("no login")) return CKR_FUNCTION_NOT_SUPPORTED;
    if (has("vague about PINs")) return CKR_FUNCTION_FAILED;
    if (has("new PIN")) return CKR_PIN_INCORRECT;
    if (has("PIN pad")) return pin ? CKR_ARGUMENTS_BAD : type_pin(session, user);
    return real.C_Login(session, user, pin, length);
}

static CK_RV give(CK_ATTRIBUTE *attribute, const void *value, CK_ULONG length) {
    if (attribute->pValue && attribute->ulValueLen < length) return CKR_BUFFER_TOO_SMALL;
    if (attribute->pValue) memcpy(attribute->pValue, value, length);
    attribute->ulValueLen = length;
    return CKR_OK;
}

static CK_RV get_attribute(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE object,
                           CK_ATTRIBUTE *wanted, CK_ULONG count) {
    if (wanted->type == CKA_EC_PARAMS && has("Luna's curve name"))
        return give(wanted, "\x06\x09\x2b\x06\x01\x04\x01\xda\x47\x0f\x01", 11);
    if (wanted->type == CKA_EC_POINT && has("point in a bit string")) {
        /* SoftHSM2's two bytes of DER give way to these three. */
        CK_BYTE point[35];
        CK_ATTRIBUTE wrapped = {CKA_EC_POINT, point + 1, 34};
        real.C_GetAttributeValue(session, object, &wrapped, 1);
        memcpy(point, "\x03\x21\x00", 3);
        return give(wanted, point, sizeof point);
    }
    return real.C_GetAttributeValue(session, object, wanted, count);
}

static CK_RV sign_init(CK_SESSION_HANDLE session, CK_MECHANISM *mechanism, CK_OBJECT_HANDLE key) {
    bool is_due = ++signatures % SIGNATURES_PER_SESSION == 0;
    if (is_due && has("needs restarts")) is_wedged = true;
    if (is_wedged) return CKR_DEVICE_ERROR;
    /* A test makes the file `idle` to stand for a long wait. */
    if (unlink("idle") == 0 || (is_due && has("drops sessions")))
        real.C_CloseAllSessions(slot_in_use);
    return real.C_SignInit(session, mechanism, key);
}

static CK_RV sign(CK_SESSION_HANDLE session, CK_BYTE *data, CK_ULONG length, CK_BYTE *signature,
                  CK_ULONG *signature_length) {
    if (has("short messages") && length > LONGEST_MESSAGE) return CKR_DATA_LEN_RANGE;
    if (has("far away")) {
        if (++signers > 1) record("two at once");
        usleep(2000);
        signers--;
    }
    return real.C_Sign(session, data, length, signature, signature_length);
}

static CK_RV sign_update(CK_SESSION_HANDLE session, CK_BYTE *part, CK_ULONG length) {
    if (!has("signs in parts")) return real.C_SignUpdate(session, part, length);
    if (length > sizeof parts - parts_length) return CKR_DATA_LEN_RANGE;
    memcpy(parts + parts_length, part, length);
    parts_length += length;
    return CKR_OK;
}

static CK_RV sign_final(CK_SESSION_HANDLE session, CK_BYTE *signature, CK_ULONG *length) {
    CK_RV result = real.C_Sign(session, parts, parts_length, signature, length);
    if (signature) parts_length = 0;
    return result;
}

CK_RV C_GetFunctionList(CK_FUNCTION_LIST **list) {
    /* The compiler is given MODULE, the path of SoftHSM2. */
    CK_C_GetFunctionList get_real = dlsym(dlopen(MODULE, RTLD_NOW), "C_GetFunctionList");
    CK_RV result = get_real(list);
    if (result != CKR_OK) return result;
    front = real = **list;
    front.C_Initialize = initialize;
    front.C_Finalize = finalize;
    front.C_GetSlotList = get_slot_list;
    front.C_GetTokenInfo = get_token_info;
    front.C_OpenSession = open_session;
    front.C_CloseSession = close_session;
    front.C_Login = login;
    front.C_GetAttributeValue = get_attribute;
    front.C_SignInit = sign_init;
    front.C_Sign = sign;
    front.C_SignUpdate = sign_update;
    front.C_SignFinal = sign_final;
    *list = &front;
    return CKR_OK;
}
