// Every route of the console behind its sign-in, under the least that an account must be to use it.
const list = (text) => text.trim().split(/\s+/);

export const ROUTES = {
  viewer: list(`
    / /logout /search /jobs/:token /bulk/:id /system
    /account /account/second-factor /account/end-session /account/password /account/remove-second-factor
    /users /users/download /users/:id /users/:id/download
    /licenses /licenses/download /licenses/:id /licenses/:id/download
    /mail /mail/download /mail/:id /api/requests /api/requests/download /api/requests/:id
    /system/history /system/history/download /system/webhooks /system/webhooks/download`),
  support: list(`
    /users/bulk/disable /users/bulk/enable /users/bulk/password /users/bulk/seat /users/bulk/remove
    /bulk/:id/resume /bulk/:id/stop /bulk/:id/forget
    /users/new /users/:id/activate /users/:id/resend /users/:id/enable /users/:id/unlock /users/:id/send-password
    /users/:id/disable /users/:id/deactivate /users/:id/reset-password /users/:id/edit /users/:id/remove
    /users/:id/seat /users/:id/free-seat /users/:id/activate-device /users/:id/wipe-device /users/:id/remove-device
    /users/:id/remove-depot
    /licenses/new /licenses/:id/edit /licenses/:id/renew /licenses/:id/enable /licenses/:id/disable
    /licenses/:id/delete /licenses/:id/owner /licenses/:id/disown /licenses/:id/reset-password /licenses/:id/seat
    /licenses/:id/free-seat
    /mail/retry /mail/:id/retry /mail/:id/discard /mail/test`),
  'support of the whole server': list('/users/bulk/move /users/:id/move'),
  owner: list(`
    /mail/templates /mail/templates/:name /mail/templates/:name/reset /api /api/:command
    /data /data/import /data/import/confirm /system/webhooks/retry
    /system/accounts /system/accounts/new /system/accounts/:id/edit /system/accounts/:id/password
    /system/accounts/:id/reset-second-factor /system/accounts/:id/remove`),
  'owner of the whole server': list(`
    /data/backups /data/backups/:name /data/export /system/settings /system/providers`),
};
