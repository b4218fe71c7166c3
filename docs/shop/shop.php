<?php
// A shop that sells one thing: a year of Professional. Idempotency keys make it safe to run a purchase again.

class NoAnswer extends RuntimeException {}

class Shop {
    public function __construct(private string $url, private string $salt) {}

    public function buy(string $order, string $username, DateTimeImmutable $orderedAt): void {
        $this->call('createlicense', [
            'username' => $username, 'productname' => 'client', 'type' => 'yearly', 'featurevalue' => 'professional',
            'validuntil' => $orderedAt->modify('+1 year')->format('m/d/Y'),
            'licensereference' => $order, 'idempotencykey' => "$order/license",
        ]);
        $this->call('assignlicensetoclient', [
            'username' => $username, 'licensereference' => $order, 'reserve' => true, 'idempotencykey' => "$order/seat",
        ]);
    }

    public function renew(string $order, DateTimeImmutable $paidAt): void {
        $lastDay = $paidAt->modify('+1 year')->format('m/d/Y');
        $this->call('setlicensevaliduntil', ['licensereference' => $order, 'validuntil' => $lastDay]);
    }

    public function call(string $command, array $tags): SimpleXMLElement {
        $body = '<teamdrive>';
        foreach (['command' => $command] + $tags as $tag => $value) {
            $body .= "<$tag>" . htmlspecialchars((string) $value, ENT_XML1) . "</$tag>";
        }
        $body .= '</teamdrive>';
        $context = stream_context_create(['http' => ['method' => 'POST', 'header' => 'Content-Type: text/xml', 'content' => $body]]);
        foreach ([50, 100, 200, 0] as $pause) {
            // False for no answer, and for HTTP 502 or 503.
            $xml = @file_get_contents("$this->url?checksum=" . md5($body . $this->salt), false, $context);
            if ($xml) {
                $reply = new SimpleXMLElement($xml);
                if (isset($reply->exception)) throw new RuntimeException((string) $reply->exception->message);
                return $reply;
            }
            usleep($pause * 1000);
        }
        throw new NoAnswer("$command got no answer");
    }
}
