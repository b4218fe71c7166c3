<?php
require __DIR__ . '/shop.php';

$process = proc_open(['tdrs', 'sandbox', '--stop-with-stdin'], [['pipe', 'r'], ['pipe', 'w']], $pipes);
$sandbox = json_decode(fgets($pipes[1]));
$shop = new Shop($sandbox->url, $sandbox->salt);
$today = new DateTimeImmutable();

function control(string $route, ?array $body = null): mixed {
    global $sandbox;
    $http = ['header' => "Authorization: Bearer $sandbox->salt\r\nContent-Type: application/json"];
    if ($body !== null) $http += ['method' => 'POST', 'content' => json_encode((object) $body)];
    return json_decode(file_get_contents("$sandbox->control/$route", false, stream_context_create(['http' => $http])));
}

function check(string $what, bool $holds): void {
    if (!$holds) throw new LogicException("failed: $what");
    echo "ok: $what\n";
}

$carol = ['username' => 'carol'];
$shop->call('registeruser', $carol + ['useremail' => 'carol@example.com', 'password' => 'correct-horse']);
$shop->call('activateuser', $carol + ['activationcode' => control('mail')[0]->code]);
$device = ['deviceid' => $shop->call('registerdevice', $carol)->deviceid];
$customer = ['snapshot' => control('snapshots', [])->name];
$isProfessional = fn() => (int) $shop->call('polldevice', $carol + $device)->device->feature === 8;
$paidLicenses = fn() => count($shop->call('getlicensedata', $carol)->xpath('//license[featurevalue=8]'));

$shop->buy('order-1', 'carol', $today);
check('a purchase', $isProfessional());

control('clock', ['advance' => '400d']);
check('the licence expires', !$isProfessional() && array_slice(control('events'), -1)[0]->type === 'license.expired');
$shop->renew('order-1', $today->modify('+400 days'));
check('a late renewal brings it back', $isProfessional());

control('reset', $customer);
control('faults', ['command' => 'createlicense', 'fault' => 'drop-reply']);
$shop->buy('order-1', 'carol', $today);
check('a lost reply sells one licence', $paidLicenses() === 1);

control('reset', $customer);
control('faults', ['command' => 'assignlicensetoclient', 'times' => 4, 'fault' => 'unavailable']);
try {
    $shop->buy('order-1', 'carol', $today);
} catch (NoAnswer) {
    $shop->buy('order-1', 'carol', $today);
    check('after an outage, the order can be run again', $paidLicenses() === 1 && $isProfessional());
}

proc_close($process);
