export const HEADER = 'UserName;Email;Password;Distributor;ExtReference;Department;Language';
export const CLEAN = `${HEADER}\nalice;alice@example.com;pässword 1;XXXX;007;Büro €;de\nbob;bob@example.com;;;;"Sales, ""North""";\n`;
